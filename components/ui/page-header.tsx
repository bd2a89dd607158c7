import type { ReactNode } from "react";

type Props = { title: string; action?: ReactNode; children?: ReactNode };

/** A page's `<h1>`. Its children are a description below the title, and `action` goes at the right. */
export function PageHeader({ title, action, children }: Props) {
  return (
    <header className="flex flex-wrap items-end justify-between gap-4">
      <div className="min-w-0 space-y-1">
        <h1 className="wrap-anywhere font-semibold text-2xl tracking-tight">{title}</h1>
        {children && <p className="wrap-anywhere text-sm text-subtle">{children}</p>}
      </div>
      {action && <div className="flex flex-wrap items-center gap-2">{action}</div>}
    </header>
  );
}
