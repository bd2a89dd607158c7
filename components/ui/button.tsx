import { cva, type VariantProps } from "class-variance-authority";
import Link from "next/link";
import type { ComponentProps } from "react";
import { cn } from "./cn";

/** The classes of a button, for an element that is not one: `<a className={buttonStyle({ size: "sm" })}>`. */
export const buttonStyle = cva(
  "inline-flex shrink-0 cursor-pointer items-center justify-center gap-2 whitespace-nowrap rounded-lg font-medium text-sm transition-colors disabled:cursor-not-allowed disabled:opacity-55 aria-disabled:opacity-55 [&_svg]:size-4 [&_svg]:shrink-0",
  {
    variants: {
      variant: {
        primary: "bg-accent text-on-accent shadow-xs hover:bg-accent/90",
        outline: "border border-input bg-surface text-foreground shadow-xs hover:bg-muted",
        ghost: "text-subtle hover:bg-muted hover:text-foreground",
        danger: "bg-danger text-on-accent shadow-xs hover:bg-danger/90",
      },
      size: { sm: "h-8 px-3", md: "h-9 px-4", lg: "h-11 px-5 text-base", icon: "size-8" },
    },
    defaultVariants: { variant: "primary", size: "md" },
  },
);

type Look = VariantProps<typeof buttonStyle>;

export type ButtonProps = ComponentProps<"button"> & Look;

/** A button. It has `type="button"`, so it does not submit a form: use `Submit` for that. */
export function Button({ variant, size, className, ...props }: ButtonProps) {
  return <button type="button" className={cn(buttonStyle({ variant, size }), className)} {...props} />;
}

/** A Next.js `Link` that looks like a `Button`, with the same `variant` and `size`. */
export function ButtonLink({ variant, size, className, ...props }: ComponentProps<typeof Link> & Look) {
  return <Link className={cn(buttonStyle({ variant, size }), className)} {...props} />;
}
