import type { ReactNode } from "react";

// An upgrade never edits the two pages, so they take these from here in case Tollgate moves them.
export { ledgerDays, logDays } from "@/lib/operator/retention";
export { settings } from "@/lib/runtime/settings";

/** A page of plain `<h2>`, `<p>` and `<ul>` elements. */
export function LegalPage({ title, children }: { title: string; children: ReactNode }) {
  return (
    <article className="mx-auto max-w-2xl space-y-4 leading-relaxed [&_h2]:pt-6 [&_h2]:font-semibold [&_h2]:text-xl [&_ul]:list-disc [&_ul]:space-y-2 [&_ul]:pl-6">
      <h1 className="font-semibold text-4xl tracking-tight">{title}</h1>
      {children}
    </article>
  );
}

/** Marks what only you can write. `npm run doctor` warns until you have replaced each one with your own text. */
export function Blank({ children }: { children: ReactNode }) {
  return (
    <mark className="rounded-sm bg-warning/20 box-decoration-clone px-1 text-foreground">
      [To fill in: {children}]
    </mark>
  );
}
