import { CircleAlert, CircleCheck, Info, TriangleAlert } from "lucide-react";
import type { ReactNode } from "react";
import { cn } from "./cn";

const TONES = {
  info: { Icon: Info, style: "border-accent/25 bg-accent/5 text-accent" },
  success: { Icon: CircleCheck, style: "border-success/25 bg-success/5 text-success" },
  warning: { Icon: TriangleAlert, style: "border-warning/30 bg-warning/5 text-warning" },
  danger: { Icon: CircleAlert, style: "border-danger/25 bg-danger/5 text-danger" },
};

type Props = { tone?: keyof typeof TONES; title?: ReactNode; action?: ReactNode; children?: ReactNode };

/**
 * A message in a coloured box, with an optional `action` at the right. Screen readers announce a "danger"
 * notice at once.
 */
export function Notice({ tone = "info", title, action, children }: Props) {
  const { Icon, style } = TONES[tone];
  return (
    <div
      role={tone === "danger" ? "alert" : "status"}
      className={cn("flex flex-wrap items-center gap-3 rounded-lg border px-4 py-3 text-sm", style)}
    >
      <div className="flex min-w-0 flex-1 basis-64 gap-3">
        <Icon className="mt-0.5 size-4 shrink-0" />
        <div className="wrap-anywhere text-foreground">
          {title && <p className="font-medium">{title}</p>}
          {children && <div className={cn(title && "mt-0.5 text-subtle")}>{children}</div>}
        </div>
      </div>
      {action}
    </div>
  );
}
