"use client";

import { Card } from "@/components/ui/card";
import type { Entitlements } from "@/lib/entitlements/types";
import { useSnapshot } from "./provider";
import { UsageMeter } from "./usage-meter";
import { visibleKeysOf } from "./visible-keys";

/** Shows a card with a UsageMeter for each count and meter that is not hidden. */
export function UsageMeters({ entitlements }: { entitlements: Entitlements }) {
  const { catalog } = useSnapshot();
  return (
    <div className="grid grid-cols-2 gap-4 empty:hidden xl:grid-cols-4">
      {visibleKeysOf({ catalog, entitlements }, "count", "meter").map((key) => (
        <Card key={key} className="p-4 sm:p-5">
          <UsageMeter capability={key} />
        </Card>
      ))}
    </div>
  );
}
