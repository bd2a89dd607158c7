import { type Catalog, planValue, sortedPlans, type Value } from "@/lib/catalog";
import type { Subscription } from "../subscription";
import { type LineItems, offerOf } from "./lines";

type Values = Record<string, Value>;

/** Whether all that an add-on adds to is already unlimited, on the plan or on the free one. */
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

/** The keys of the catalog's add-ons that would add nothing to the plan as it was bought. */
export async function uselessAddons(subscription: Subscription, catalog: Catalog): Promise<string[]> {
  const { entitlements } = await offerOf(subscription);
  return Object.entries(catalog.addons).flatMap(([key, { adds }]) =>
    addsNothing(adds, entitlements, catalog) ? key : [],
  );
}
