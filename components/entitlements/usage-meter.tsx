"use client";

import { Bar } from "@/components/ui/bar";
import { LocalTime } from "@/components/ui/local-time";
import { type CountKey, formatAmount, type MeterKey } from "@/lib/catalog";
import { pressure } from "./pressure";
import { useEntitlement, useSnapshot } from "./provider";

/**
 * Shows how much of a count or a meter is used, with a bar, what is left, when it resets and the member's own budget.
 * It renders nothing if the capability is hidden.
 */
export function UsageMeter({ capability: key }: { capability: CountKey | MeterKey }) {
  const { org, budgets } = useSnapshot();
  const entitlement = useEntitlement(key);
  const { capability, used, limit, remaining, soft, perSeat, resetsAt } = entitlement;
  if (capability.hidden) return null;
  const level = pressure(entitlement, key);
  const amount = (units: number) => formatAmount(capability, units);
  const budget = budgets?.own[key];
  const extras = [
    level && level.rolledOver > 0 && `${amount(level.rolledOver)} rolled over`,
    level && level.ceiling > level.limit + level.rolledOver && "packs or pay-as-you-go",
  ].filter(Boolean);

  return (
    <figure aria-label={capability.name} className="wrap-anywhere space-y-2">
      <figcaption className="font-medium text-sm">{capability.name}</figcaption>
      <p className="text-sm text-subtle">
        <span className="font-semibold text-2xl text-foreground tabular-nums tracking-tight">
          {/* A count can be unknown for a moment, while the service that holds it is down. */}
          {used === null ? "–" : amount(used)}
        </span>{" "}
        <span className="inline-block">
          {typeof limit === "number" ? `of ${amount(level?.ceiling ?? limit)}` : "used"}
        </span>
      </p>
      <Bar
        share={level?.share ?? 0}
        tone={level?.full && !soft ? "danger" : level?.near ? "warning" : "accent"}
      />
      <p className="text-subtle text-xs">
        {level ? `${amount(Math.max(level.ceiling - level.used, 0))} left` : remaining && "Unlimited"}
        {level && extras.length > 0 && ` · ${amount(level.limit)} in your plan, plus ${extras.join(" and ")}`}
        {perSeat !== undefined && !org.personal && ` · each member adds ${amount(perSeat)}`}
        {soft && " · soft limit"}
        {resetsAt && (
          <>
            {" · resets "}
            <LocalTime at={resetsAt} timeZone={org.timeZone} />
          </>
        )}
      </p>
      {budget && (
        <p className="font-medium text-xs">
          Your budget: {amount(budget.used)} of {amount(budget.limit)} used
        </p>
      )}
    </figure>
  );
}
