import { type Catalog, planValue, sortedPlans, type Value } from "@/lib/catalog";
import type { Subscription } from "../subscription";
import { type LineItems, offerOf } from "./lines";

type Values = Record<string, Value>;

/** Whether an add-on is useless, because every limit that it raises is unlimited on this plan or the free one. */
export function addsNothing(adds: Values, plan: Values, catalog: Catalog): boolean {
  const free = sortedPlans(catalog)[0]?.key ?? "";
  return Object.keys(adds)
    .filter((key) => Object.hasOwn(catalog.capabilities, key))
    .every((key) => plan[key] === "unlimited" || planValue(catalog, free, key) === "unlimited");
}

export const withoutUselessAddons = ({ plan, addons }: LineItems, catalog: Catalog): LineItems => ({
  plan,
  addons: addons.filter(({ entitlements }) => !addsNothing(entitlements, plan.entitlements, catalog)),
});

/**
 * Returns the keys of the add-ons that would add nothing to the subscription's plan, such as extra seats on a plan
 * with unlimited seats. It goes by the version of the plan that was bought.
 */
export async function uselessAddons(subscription: Subscription, catalog: Catalog): Promise<string[]> {
  const { entitlements } = await offerOf(subscription);
  return Object.entries(catalog.addons).flatMap(([key, { adds }]) =>
    addsNothing(adds, entitlements, catalog) ? key : [],
  );
}
