import { Card, CardHeader } from "@/components/ui/card";
import type { Meter } from "@/lib/catalog";
import { actionName, describeCost } from "@/lib/catalog/sales-copy";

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
            <dt className="wrap-anywhere max-w-1/2 shrink-0 font-medium">{actionName(action)}</dt>
            <dd className="text-right text-subtle">{describeCost(meter, cost)}</dd>
          </div>
        ))}
      </dl>
    </Card>
  );
}
