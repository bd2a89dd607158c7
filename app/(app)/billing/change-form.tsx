import NextForm from "next/form";
import type { ReactNode } from "react";

type Props = { path?: string; values: Record<string, string>; className?: string; children: ReactNode };

/** Leads to the page that shows what a change would do. Nothing happens until it is confirmed there. */
export function ChangeForm({ path = "/billing/change", values, className, children }: Props) {
  return (
    <NextForm action={path} prefetch={false} className={className}>
      {Object.entries(values).map(([name, value]) => (
        <input key={name} type="hidden" name={name} value={value} />
      ))}
      {children}
    </NextForm>
  );
}
