import { Check } from "lucide-react";
import type { ReactNode } from "react";
import { Badge } from "@/components/ui/badge";
import { Card } from "@/components/ui/card";
import { cn } from "@/components/ui/cn";
import {
  type Capability,
  type Catalog,
  formatMoney,
  formatRate,
  formatValue,
  type Interval,
  type KeyedPlan,
  planValue,
  sortedPlans,
  type Value,
} from "@/lib/catalog";

type Props = {
  catalog: Catalog;
  interval: Interval;
  highlight?: { plan: string; label: string };
  /** `interval` is the one that the card shows: a plan with no yearly price stays monthly. */
  action: (plan: KeyedPlan, interval: Interval) => ReactNode;
};

export function PlanCards({ catalog, interval: wanted, highlight, action }: Props) {
  const plans = sortedPlans(catalog);
  const fitsInThrees = plans.length % 3 === 0 || plans.length === 5;

  return (
    <div className="@container">
      <div
        className={cn(
          "grid @lg:grid-cols-2 grid-cols-1 gap-4",
          plans.length > 2 && (fitsInThrees ? "@3xl:grid-cols-3" : "@4xl:grid-cols-4"),
        )}
      >
        {plans.map((plan) => {
          const interval = plan.price?.[wanted] ? wanted : "month";
          const highlighted = plan.key === highlight?.plan;
          return (
            <Card
              key={plan.key}
              aria-label={plan.name}
              className={cn(
                "row-span-4 grid grid-cols-1 grid-rows-subgrid p-5",
                highlighted && "border-accent ring-1 ring-accent",
              )}
            >
              <header className="space-y-1">
                <div className="flex flex-wrap items-center justify-between gap-2">
                  <h3 className="wrap-anywhere font-semibold">{plan.name}</h3>
                  {highlighted && <Badge tone="accent">{highlight.label}</Badge>}
                </div>
                <p className="text-sm text-subtle">{plan.description}</p>
              </header>
              <p className="text-sm text-subtle">
                <span className="font-semibold text-3xl text-foreground tracking-tight">
                  {formatMoney(plan.price?.[interval] ?? 0, catalog.currency)}
                </span>
                {plan.price && `${plan.perSeat ? " / member" : ""} / ${interval}`}
              </p>
              <div>{action(plan, interval)}</div>
              <ul className="space-y-2 border-t pt-4 text-sm">
                {sellingPoints(catalog, plan.key).map(({ key, name, value }) => (
                  <li key={key} className="flex gap-2">
                    <Check className="mt-0.5 size-4 shrink-0 text-accent" />
                    <span>
                      {name}
                      {value && <span className="text-subtle">: {value}</span>}
                    </span>
                  </li>
                ))}
              </ul>
            </Card>
          );
        })}
      </div>
    </div>
  );
}

/** Rates and request sizes are left to the comparison table. */
function isSellingPoint(capability: Capability, value: Value): boolean {
  switch (capability.kind) {
    case "gate":
    case "count":
    case "meter":
      return true;
    case "tier":
      return value !== capability.tiers[0];
    case "rate":
    case "per_request":
      return false;
  }
}

/** The lines of a plan's card: its quotas, the gates that it opens, and any tier above the lowest. */
function sellingPoints(catalog: Catalog, planKey: string) {
  return Object.entries(catalog.capabilities).flatMap(([key, capability]) => {
    const value = planValue(catalog, planKey, key);
    if (!value || !isSellingPoint(capability, value)) return [];
    const rate = catalog.plans[planKey]?.overage?.[key];
    const beyond = rate ? `. Optionally more, at ${formatRate(capability, rate, catalog.currency)}` : "";
    return [
      { key, name: capability.name, value: value === true ? null : formatValue(capability, value) + beyond },
    ];
  });
}
