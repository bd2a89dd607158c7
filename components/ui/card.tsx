import type { ComponentProps, ReactNode } from "react";
import { cn } from "./cn";

/** A bordered section of a page. It has no padding: fill it with `CardHeader`, `CardBody`, a list or a `Table`. */
export function Card({ className, ...props }: ComponentProps<"section">) {
  return <section className={cn("min-w-0 rounded-xl border bg-surface shadow-xs", className)} {...props} />;
}

type HeaderProps = { title: ReactNode; children?: ReactNode; action?: ReactNode };

/** A card's heading. Its children are a description below the title, and `action` goes at the right. */
export function CardHeader({ title, children, action }: HeaderProps) {
  return (
    <header className="flex flex-wrap items-start justify-between gap-3 px-5 pt-5">
      <div className="min-w-0 flex-1 basis-48 space-y-1">
        <h2 className="font-semibold">{title}</h2>
        {children && <p className="text-sm text-subtle">{children}</p>}
      </div>
      {action}
    </header>
  );
}

/** Padding for a card's content. */
export function CardBody({ className, ...props }: ComponentProps<"div">) {
  return <div className={cn("p-5", className)} {...props} />;
}
