import type { ReactNode } from "react";
import { Bar } from "@/components/ui/bar";
import { formatAmount, MAX_UNITS, type Meter } from "@/lib/catalog";
import { isNearLimit } from "@/lib/entitlements/warning";

type Props = {
  name: string;
  meter: Meter;
  used: number;
  limit: number | null;
  isDefault?: boolean;
  children?: ReactNode;
};

/** What someone has used of their budget. Its children are what can be done about it. */
export function BudgetRow({ name, meter, used, limit, isDefault, children }: Props) {
  const capped = limit !== null && limit < MAX_UNITS;
  const reached = capped && used >= limit;
  return (
    <li className="flex flex-wrap items-center gap-x-6 gap-y-2 border-t px-5 py-3">
      <p className="wrap-anywhere min-w-0 flex-1 basis-64 font-medium">{name}</p>
      <div className="min-w-0 flex-1 basis-36 space-y-1.5">
        <p className="text-subtle tabular-nums">
          {formatAmount(meter, used)} {capped && `of ${formatAmount(meter, limit)} `}used
          {!capped && (limit === null ? " · no budget" : " · unlimited")}
          {capped && isDefault && " · default"}
          {reached && " · reached"}
        </p>
        {capped && (
          <Bar
            share={reached ? 1 : used / limit}
            tone={reached ? "danger" : isNearLimit(used, limit) ? "warning" : "accent"}
          />
        )}
      </div>
      <div className="flex w-20 justify-end">{children}</div>
    </li>
  );
}
