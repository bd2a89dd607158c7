import { Check } from "lucide-react";
import type { ReactNode } from "react";
import { Badge } from "@/components/ui/badge";
import { Card } from "@/components/ui/card";
import { cn } from "@/components/ui/cn";
import type { PromotionCode } from "@/lib/billing/promotion-codes";
import {
  type Catalog,
  formatRate,
  type Interval,
  type KeyedPlan,
  planValue,
  sortedPlans,
  visibleCapabilities,
} from "@/lib/catalog";
import { rolloverPoint, sellingPoint } from "@/lib/catalog/sales-copy";
import { PlanPrice } from "./plan-price";

type Props = {
  catalog: Catalog;
  interval: Interval;
  highlight?: { plan: string; label: string };
  code?: PromotionCode;
  /** `interval` is the one that the card shows: a plan with no yearly price stays monthly. */
  action: (plan: KeyedPlan, interval: Interval) => ReactNode;
};

/** The `highlight` of the plan that the catalog recommends, if it has one. */
export function recommendation(catalog: Catalog): Props["highlight"] {
  const plan = sortedPlans(catalog).find(({ recommended }) => recommended);
  return plan && { plan: plan.key, label: "Recommended" };
}

export function PlanCards({ catalog, interval: wanted, highlight, code, action }: Props) {
  const plans = sortedPlans(catalog);
  const fitsInThrees = plans.length % 3 === 0 || plans.length === 5;

  return (
    <div className="@container space-y-4">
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
              <PlanPrice {...{ catalog, plan, interval, code }} />
              <div>{action(plan, interval)}</div>
              <ul className="space-y-2 border-t pt-4 text-sm">
                {sellingPoints(catalog, plan).map(({ key, point, rollover, more }) => (
                  <li key={key} className="flex gap-2">
                    <Check className="mt-0.5 size-4 shrink-0 text-accent" />
                    <span>
                      {point}
                      {rollover && <span className="block text-subtle">{rollover}</span>}
                      {more && <span className="block text-subtle">More if you want, at {more}</span>}
                    </span>
                  </li>
                ))}
              </ul>
            </Card>
          );
        })}
      </div>
      {catalog.localCurrency && (
        <p className="text-center text-sm text-subtle">
          Prices are in {catalog.currency.toUpperCase()}. In most countries you can pay in your own currency
          at checkout.
        </p>
      )}
    </div>
  );
}

function sellingPoints(catalog: Catalog, plan: KeyedPlan) {
  return visibleCapabilities(catalog).flatMap(([key, capability]) => {
    const value = planValue(catalog, plan.key, key);
    const point = sellingPoint(capability, value);
    const rate = plan.overage?.[key];
    const more = rate && formatRate(capability, rate, catalog.currency);
    return point ? { key, point, rollover: rolloverPoint(capability, value), more } : [];
  });
}
