import type { LucideIcon } from "lucide-react";
import type { ReactNode } from "react";

type Props = { icon: LucideIcon; title: string; action?: ReactNode; children: ReactNode };

/**
 * Stands in for a list or a page that has nothing to show. Its children explain why, and `action` is the next
 * step.
 */
export function EmptyState({ icon: Icon, title, action, children }: Props) {
  return (
    <div className="wrap-anywhere mx-auto flex max-w-md flex-col items-center px-5 py-10 text-center">
      <span className="grid size-10 place-items-center rounded-full bg-muted text-subtle">
        <Icon className="size-5" />
      </span>
      <h3 className="mt-4 font-semibold">{title}</h3>
      <p className="mt-1 text-balance text-sm text-subtle">{children}</p>
      {action && <div className="mt-5">{action}</div>}
    </div>
  );
}
