import type { Capability, Catalog, Limit, Plan, Value } from "./schema";

export type KeyedPlan = Plan & { key: string };

/** What a request needs of a capability: `true` of a gate, a tier's name, or a number of units in all. */
export type Need = true | string | number;

/** The plans on offer, cheapest first, so the plan without a price leads. */
export function sortedPlans(catalog: Catalog): KeyedPlan[] {
  return Object.entries(catalog.plans)
    .map(([key, plan]) => ({ ...plan, key }))
    .filter(({ retired }) => !retired)
    .sort((a, b) => (a.price?.month ?? 0) - (b.price?.month ?? 0));
}

/** Finds a retired plan too. The key may come from outside, where "constructor" is a possible key. */
export function findPlan(catalog: Catalog, key: string): KeyedPlan | undefined {
  const plan = Object.hasOwn(catalog.plans, key) ? catalog.plans[key] : undefined;
  return plan && { ...plan, key };
}

/** What a plan or an add-on is called today. A version keeps the name that it was first published under. */
export function currentName(catalog: Catalog, { key, name }: { key: string; name: string }): string {
  const addon = Object.hasOwn(catalog.addons, key) ? catalog.addons[key] : undefined;
  return (findPlan(catalog, key) ?? addon)?.name ?? name;
}

export function planValue(catalog: Catalog, planKey: string, capabilityKey: string): Value {
  const value =
    catalog.plans[planKey]?.entitlements[capabilityKey] ?? catalog.capabilities[capabilityKey]?.default;
  if (value === undefined) throw new Error(`"${capabilityKey}" is not in the catalog`);
  return value;
}

export function limitOf(value: Value): Limit {
  if (typeof value === "object") return value.limit;
  return typeof value === "number" || value === "unlimited" ? value : 0;
}

/** Puts a capability's values on one scale, where more is better. */
export function rankOf(capability: Capability, value: Value): number {
  if (capability.kind === "gate") return Number(value === true);
  if (capability.kind === "tier") return capability.tiers.indexOf(String(value));
  const limit = limitOf(value);
  return limit === "unlimited" ? Number.POSITIVE_INFINITY : limit;
}

export function satisfies(capability: Capability, value: Value, need: Need): boolean {
  if (capability.kind === "gate") return value === true;
  if (capability.kind === "tier") {
    const needed = capability.tiers.indexOf(String(need));
    return needed >= 0 && capability.tiers.indexOf(String(value)) >= needed;
  }
  const limit = limitOf(value);
  return limit === "unlimited" || (typeof value === "object" && value.soft) || limit >= Number(need);
}

/** The cheapest plan on sale that meets the need, if there is one. For an offer to an org, use `upgradesFor`. */
export function cheapestPlanFor(catalog: Catalog, capabilityKey: string, need: Need): KeyedPlan | undefined {
  const capability = catalog.capabilities[capabilityKey];
  if (!capability) return undefined;
  return sortedPlans(catalog).find(
    (plan) => plan.price && satisfies(capability, planValue(catalog, plan.key, capabilityKey), need),
  );
}

/** What a team of this size pays a month. Undefined if the plan has no price. */
export function monthlyCost(plan: Plan | undefined, members: number): number | undefined {
  return plan?.price && plan.price.month * (plan.perSeat ? members : 1);
}

export const sellsPack = ({ packs }: Catalog, meter: string) =>
  Object.values(packs).some(({ capability }) => capability === meter);
