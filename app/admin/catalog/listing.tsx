import type { ReactNode } from "react";
import { Card, CardHeader } from "@/components/ui/card";

type Item = { key: string; name: string; detail: ReactNode; actions?: ReactNode };

type Props = { title: string; note?: string; items: Item[]; children?: ReactNode };

export function Listing({ title, note, items, children }: Props) {
  if (items.length === 0) return null;
  return (
    <Card aria-label={title}>
      <CardHeader title={title}>{note}</CardHeader>
      <ul className="mt-4">
        {items.map(({ key, name, detail, actions }) => (
          <li key={key} aria-label={name} className="flex items-center gap-2 border-t px-5 py-3 text-sm">
            <div className="wrap-anywhere min-w-0 flex-1">
              <p className="font-medium">{name}</p>
              <p className="text-subtle">{detail}</p>
            </div>
            {actions}
          </li>
        ))}
      </ul>
      {children}
    </Card>
  );
}
