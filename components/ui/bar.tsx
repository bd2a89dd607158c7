import { cn } from "./cn";

const FILLS = { accent: "bg-accent", warning: "bg-warning", danger: "bg-danger" };

/** A progress bar, filled to `share` (0 to 1). Screen readers skip it, so put the figures beside it as text. */
export function Bar({ share, tone = "accent" }: { share: number; tone?: keyof typeof FILLS }) {
  return (
    <div aria-hidden="true" className="h-2 overflow-hidden rounded-full bg-muted">
      <div
        className={cn("h-full rounded-full transition-[width]", FILLS[tone], share > 0 && "min-w-2")}
        style={{ width: `${Math.min(share, 1) * 100}%` }}
      />
    </div>
  );
}
