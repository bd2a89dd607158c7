"use client";

import { type CapabilityKey, type Need, upgradesFor } from "@/lib/catalog";
import { useSnapshot } from "./provider";

/** Returns the plan, the add-on and the pack that would meet a need of the current org, as a refusal would offer them. */
export function useUpgrades(key: CapabilityKey, need: Need) {
  const { catalog, entitlements } = useSnapshot();
  const { value, soft, source, fromAddons } = entitlements.capabilities[key];
  return upgradesFor(catalog, key, need, {
    plan: entitlements.plan,
    members: entitlements.capabilities.seats?.used ?? 1,
    value,
    soft: soft ?? false,
    source,
    fromAddons: fromAddons ?? 0,
  });
}
