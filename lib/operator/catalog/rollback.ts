import { type Catalog, findCapability, findPlan } from "@/lib/catalog";
import { withValidEntitlements } from "./draft";

/**
 * Restores the old version's plans, add-ons, packs and prompts, but keeps what only the pricing file can change: today's
 * capabilities, tax, promotion codes and local currency. For a capability that was added or redefined since, each plan
 * keeps today's value.
 */
export function rolledBack(today: Catalog, old: Catalog): Catalog {
  const capabilities = mapValues(today.capabilities, (capability, key) => ({
    ...capability,
    prompt: findCapability(old, key)?.prompt ?? capability.prompt,
  }));
  const oldDefaults = mapValues(old.capabilities, (capability) => capability.default);
  const plans = mapValues(old.plans, (plan, key) => {
    const restored = withValidEntitlements(today, {
      ...plan,
      entitlements: { ...oldDefaults, ...plan.entitlements },
    });
    return { ...restored, entitlements: { ...findPlan(today, key)?.entitlements, ...restored.entitlements } };
  });
  const { tax, promotionCodes, localCurrency } = today;
  return { ...old, tax, promotionCodes, localCurrency, capabilities, plans };
}

function mapValues<From, To>(record: Record<string, From>, map: (value: From, key: string) => To) {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, map(value, key)]));
}
