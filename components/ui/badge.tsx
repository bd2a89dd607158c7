import { cva, type VariantProps } from "class-variance-authority";
import type { ReactNode } from "react";

const badgeStyle = cva("inline-flex shrink-0 items-center rounded-full px-2 py-0.5 font-medium text-xs", {
  variants: {
    tone: {
      neutral: "bg-muted text-subtle",
      accent: "bg-accent/10 text-accent",
    },
  },
  defaultVariants: { tone: "neutral" },
});

type BadgeProps = VariantProps<typeof badgeStyle> & { children: ReactNode };

/** A small pill for a status or a label. `tone` is "neutral" (the default) or "accent". */
export function Badge({ tone, children }: BadgeProps) {
  return <span className={badgeStyle({ tone })}>{children}</span>;
}
