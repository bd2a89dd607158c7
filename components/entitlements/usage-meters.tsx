import { Card } from "@/components/ui/card";
import type { Entitlements } from "@/lib/entitlements/types";
import { keysOf } from "./keys-of";
import { UsageMeter } from "./usage-meter";

/** Shows a card with a UsageMeter for each count and meter in the catalog. */
export function UsageMeters({ entitlements }: { entitlements: Entitlements }) {
  return (
    <div className="grid grid-cols-2 gap-4 xl:grid-cols-4">
      {keysOf(entitlements, "count", "meter").map((key) => (
        <Card key={key} className="p-4 sm:p-5">
          <UsageMeter capability={key} />
        </Card>
      ))}
    </div>
  );
}
