import { type Capability, type Catalog, findCapability, findCost, findPlan } from "@/lib/catalog";
import { withValidEntitlements } from "./draft";

/**
 * Restores the old version's plans, add-ons, packs, prompts and costs, but keeps what only the pricing file can change:
 * today's capabilities with their actions and `unitCost`, tax, promotion codes and local currency. For a capability that
 * was added or redefined since, each plan keeps today's value.
 */
export function rolledBack(today: Catalog, old: Catalog): Catalog {
  const capabilities = mapValues(today.capabilities, (capability, key) => ({
    ...withCostsOf(findCapability(old, key), capability),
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

/** An action that was added since, or that changed between a flat cost and one by tokens, keeps today's cost. */
function withCostsOf(old: Capability | undefined, today: Capability): Capability {
  if (old?.kind !== "meter" || today.kind !== "meter" || !today.costs) return today;
  const costs = mapValues(today.costs, (cost, action) => {
    const before = findCost(old, action);
    return before && typeof before === typeof cost ? before : cost;
  });
  return { ...today, costs };
}

function mapValues<From, To>(record: Record<string, From>, map: (value: From, key: string) => To) {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, map(value, key)]));
}
