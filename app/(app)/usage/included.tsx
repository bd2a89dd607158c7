"use client";

import { useEntitlement, useSnapshot } from "@/components/entitlements/provider";
import { visibleKeysOf } from "@/components/entitlements/visible-keys";
import { Card, CardHeader } from "@/components/ui/card";
import { LocalTime } from "@/components/ui/local-time";
import { type CapabilityKey, formatValue } from "@/lib/catalog";

/** Lists the capabilities that have no usage to show: gates, tiers, rates and per-request limits. */
export function Included() {
  const keys = visibleKeysOf(useSnapshot(), "gate", "tier", "rate", "per_request");
  if (keys.length === 0) return null;
  return (
    <Card aria-label="Features and other limits">
      <CardHeader title="Features and other limits" />
      <dl className="mt-4 text-sm">
        {keys.map((key) => (
          <Line key={key} capability={key} />
        ))}
      </dl>
    </Card>
  );
}

function Line({ capability: key }: { capability: CapabilityKey }) {
  const { org } = useSnapshot();
  const { capability, value, until } = useEntitlement(key);
  return (
    <div className="flex justify-between gap-4 border-t px-5 py-3">
      <dt className="font-medium">{capability.name}</dt>
      <dd className="text-right text-subtle">
        {formatValue(capability, value)}
        {until && (
          <>
            , until <LocalTime at={until} timeZone={org.timeZone} />
          </>
        )}
      </dd>
    </div>
  );
}
