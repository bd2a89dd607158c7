import { Card, CardHeader } from "@/components/ui/card";
import { type Cost, formatAmount, formatNumber, type Meter } from "@/lib/catalog";

/** "long_summary" is "Long summary". */
export const actionName = (action: string) =>
  action.charAt(0).toUpperCase() + action.slice(1).replaceAll("_", " ");

export function Costs({ meter }: { meter: Meter }) {
  const costs = Object.entries(meter.costs ?? {});
  if (costs.length === 0) return null;
  const title = `${meter.name}: what each action costs`;
  return (
    <Card aria-label={title}>
      <CardHeader title={title}>
        {costs.some(([, cost]) => typeof cost !== "number") && "A cost by tokens is rounded up once a call."}
      </CardHeader>
      <dl className="mt-4 text-sm">
        {costs.map(([action, cost]) => (
          <div key={action} className="flex justify-between gap-4 border-t px-5 py-3">
            <dt className="wrap-anywhere font-medium">{actionName(action)}</dt>
            <dd className="text-right text-subtle">{describeCost(meter, cost)}</dd>
          </div>
        ))}
      </dl>
    </Card>
  );
}

function describeCost(meter: Meter, cost: Cost) {
  if (typeof cost === "number") return `${formatAmount(meter, cost)} each`;
  const rates = Object.entries({ input: cost.input, "cached input": cost.cachedInput, output: cost.output })
    .flatMap(([kind, units]) => (units === undefined ? [] : `${formatAmount(meter, units)} for ${kind}`))
    .join(", ");
  return `For each ${cost.per === 1 ? "token" : `${formatNumber(cost.per)} tokens`}: ${rates}`;
}
