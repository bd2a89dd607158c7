import { forSeats, isSoft } from "./allowance";
import type { Capability, Catalog, Limit, Plan, Value } from "./schema";

export type KeyedPlan = Plan & { key: string };

/** What a request needs of a capability: `true` of a gate, a tier's name, or a number of units in all. */
export type Need = true | string | number;

/** Returns whether this is the plan that every org has: the one with neither a price nor a `contact`. */
export const isFree = (plan: Plan) => !plan.price && !plan.contact;

/** Returns whether a customer can buy this plan without talking to you, as a subscription or for life. */
export const isSelfServe = (plan: Plan) => Boolean(plan.price) && !plan.contact && !plan.retired;

/** Returns whether a customer can start a subscription to this plan without talking to you. */
export const isSubscribable = (plan: Plan) => isSelfServe(plan) && !plan.price?.once;

/**
 * Returns the plans that are not retired: the free one, subscriptions, lifetime plans, and those with no price but a
 * `contact`. Each group is cheapest first.
 */
export function sortedPlans(catalog: Catalog): KeyedPlan[] {
  const group = ({ price, contact }: Plan) => (price?.once ? 1 : contact && !price ? 2 : 0);
  const cost = ({ price }: Plan) => price?.once ?? price?.month ?? 0;
  return Object.entries(catalog.plans)
    .map(([key, plan]) => ({ ...plan, key }))
    .filter(({ retired }) => !retired)
    .sort((a, b) => group(a) - group(b) || cost(a) - cost(b));
}

/** Returns the plan with this key, retired or not, or undefined. Any string is safe to pass, even "constructor". */
export function findPlan(catalog: Catalog, key: string): KeyedPlan | undefined {
  const plan = Object.hasOwn(catalog.plans, key) ? catalog.plans[key] : undefined;
  return plan && { ...plan, key };
}

/** Returns what a plan or an add-on is called today, or the given `name` if the catalog does not have it. */
export function currentName(catalog: Catalog, { key, name }: { key: string; name: string }): string {
  const addon = Object.hasOwn(catalog.addons, key) ? catalog.addons[key] : undefined;
  return (findPlan(catalog, key) ?? addon)?.name ?? name;
}

/** Returns a plan's value of a capability, or else the capability's default. Throws if the capability is unknown. */
export function planValue(catalog: Catalog, planKey: string, capabilityKey: string): Value {
  const value =
    catalog.plans[planKey]?.entitlements[capabilityKey] ?? catalog.capabilities[capabilityKey]?.default;
  if (value === undefined) throw new Error(`"${capabilityKey}" is not in the catalog`);
  return value;
}

/** Returns the number or "unlimited" in a value, hard or soft. A gate's or a tier's value gives 0. */
export function limitOf(value: Value): Limit {
  if (typeof value === "object") return value.limit;
  return typeof value === "number" || value === "unlimited" ? value : 0;
}

/**
 * Returns a number by which a capability's values compare, where more is better: 0 or 1, a tier's index, or the limit.
 * A limit for each member is multiplied by `seats`.
 */
export function rankOf(capability: Capability, value: Value, seats = 1): number {
  switch (capability.kind) {
    case "gate":
      return Number(value === true);
    case "tier":
      return capability.tiers.indexOf(String(value));
    case "count":
    case "meter":
    case "per_request":
    case "rate": {
      const limit = limitOf(forSeats(value, seats));
      return limit === "unlimited" ? Number.POSITIVE_INFINITY : limit;
    }
  }
}

/**
 * Returns whether a value meets a need: the gate is open, the tier is high enough, or the limit is soft or high enough.
 * A limit for each member is multiplied by `seats`.
 */
export function satisfies(capability: Capability, value: Value, need: Need, seats = 1): boolean {
  switch (capability.kind) {
    case "gate":
      return value === true;
    case "tier": {
      const needed = capability.tiers.indexOf(String(need));
      return needed >= 0 && capability.tiers.indexOf(String(value)) >= needed;
    }
    case "count":
    case "meter":
    case "per_request":
    case "rate": {
      const limit = limitOf(forSeats(value, seats));
      return limit === "unlimited" || isSoft(value) || limit >= Number(need);
    }
  }
}

/** Returns the cheapest paid plan that meets one person's need, or undefined. For an offer to an org, use `upgradesFor`. */
export function cheapestPlanFor(catalog: Catalog, capabilityKey: string, need: Need): KeyedPlan | undefined {
  const capability = catalog.capabilities[capabilityKey];
  if (!capability) return undefined;
  return sortedPlans(catalog).find(
    (plan) => isSelfServe(plan) && satisfies(capability, planValue(catalog, plan.key, capabilityKey), need),
  );
}

/** Returns what a team of this size pays a month, in the currency's smallest unit, or undefined if the plan has no price. */
export function monthlyCost(plan: Plan | undefined, members: number): number | undefined {
  return plan?.price && plan.price.month * (plan.perSeat ? members : 1);
}

/** Returns whether the catalog has a pack for this meter. */
export const sellsPack = ({ packs }: Catalog, meter: string) =>
  Object.values(packs).some(({ capability }) => capability === meter);

/** Returns the capabilities that customers are shown, as `[key, capability]`: all that are not `hidden`. */
export const visibleCapabilities = ({ capabilities }: Catalog) =>
  Object.entries(capabilities).filter(([, { hidden }]) => !hidden);
