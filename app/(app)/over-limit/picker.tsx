"use client";

import { useState } from "react";
import { useEntitlement } from "@/components/entitlements/provider";
import { ReadOnlyBadge } from "@/components/entitlements/read-only-badge";
import { Form } from "@/components/forms/form";
import { Submit } from "@/components/forms/submit";
import { Badge } from "@/components/ui/badge";
import { Notice } from "@/components/ui/notice";
import { type CountKey, formatAmount } from "@/lib/catalog";
import { keepActive } from "./actions";

type Row = { id: string; label: string; pinned: boolean; size: number; reach: number; readOnly: boolean };
type Props = { orgId: string; capability: CountKey; limit: number; rows: Row[]; mayPick: boolean };

/**
 * Checkboxes for the rows that stay active. `rows` are sorted with the first to keep first, and `reach` is the
 * running total of their sizes. Those that fit within `limit` start ticked.
 */
export function Picker({ orgId, capability: key, limit, rows, mayPick }: Props) {
  const { capability } = useEntitlement(key);
  const [touched, setTouched] = useState<Record<string, boolean>>({});
  const boxes = rows.map((row) => ({ ...row, ticked: touched[row.id] ?? row.reach <= limit }));
  const chosen = boxes.reduce((sum, { size, ticked }) => sum + (ticked ? size : 0), 0);
  const amount = (units: number) => formatAmount(capability, units);

  return (
    <Form
      action={keepActive}
      values={{ orgId, capability: key }}
      done={Object.keys(touched).length === 0 && <Notice tone="success" title="Saved" />}
      onDone={() => setTouched({})}
    >
      <ul className="max-h-[32rem] divide-y overflow-y-auto rounded-lg border text-sm">
        {boxes.map(({ id, label, pinned, ticked, readOnly }) => (
          <li key={id}>
            <label className="flex items-center gap-3 px-3 py-2.5 has-enabled:cursor-pointer has-enabled:hover:bg-muted/60">
              <input
                type="checkbox"
                name="ids"
                value={id}
                checked={ticked}
                disabled={pinned || !mayPick}
                onChange={({ target }) => setTouched({ ...touched, [id]: target.checked })}
                className="size-4 shrink-0 accent-accent"
              />
              <span className="wrap-anywhere min-w-0 flex-1">{label}</span>
              {pinned && <Badge tone="accent">Owner</Badge>}
              {readOnly && <ReadOnlyBadge />}
            </label>
          </li>
        ))}
      </ul>
      {mayPick && (
        <div className="flex items-center justify-between gap-3 text-sm">
          <p aria-live="polite" className={chosen > limit ? "text-danger" : "text-subtle"}>
            {amount(chosen)} of {amount(limit)} chosen.
            {chosen > limit && ` That is ${amount(chosen - limit)} too many.`}
            {chosen < limit && " The oldest of the others fill the rest."}
          </p>
          <Submit disabled={chosen > limit}>Save</Submit>
        </div>
      )}
    </Form>
  );
}
