import { isFree, planValue } from "./plans";
import type { Catalog, Plan, Price, Value } from "./schema";

/** What a subscriber keeps when the catalog changes. A change to any part but the name makes a new version. */
export type Terms = {
  kind: "plan" | "addon";
  key: string;
  name: string;
  entitlements: Record<string, Value>;
  currency: string;
  price?: Price;
} & Pick<Plan, "perSeat" | "overage">;

/**
 * Returns the terms of each plan and add-on on sale. The capabilities' defaults are filled in, so that changing
 * a default later cannot change what someone has bought.
 */
export function termsOf(catalog: Catalog): Terms[] {
  const { currency } = catalog;
  const capabilities = Object.keys(catalog.capabilities).sort();
  // A plan with a `contact` and no price is only listed: there is nothing to hold.
  const offered = Object.entries(catalog.plans).filter(
    ([, plan]) => !plan.retired && (plan.price || isFree(plan)),
  );
  const plans = offered.map(([key, { name, price, perSeat, overage }]): Terms => {
    const entitlements = Object.fromEntries(
      capabilities.map((each) => [each, planValue(catalog, key, each)]),
    );
    return { kind: "plan", key, name, entitlements, currency, price, perSeat, overage };
  });
  const addons = Object.entries(catalog.addons).map(([key, { name, price, adds }]): Terms => {
    const entitlements = Object.fromEntries(Object.entries(adds).sort(([a], [b]) => (a < b ? -1 : 1)));
    return { kind: "addon", key, name, entitlements, currency, price };
  });
  return [...plans, ...addons];
}

/** Returns the terms in `next` that `live` does not have, and that so need a new version. A new name alone needs none. */
export function newTerms(live: Catalog, next: Catalog): Terms[] {
  const summary = ({ name, ...terms }: Terms) => JSON.stringify(terms);
  const offered = new Set(termsOf(live).map(summary));
  return termsOf(next).filter((terms) => !offered.has(summary(terms)));
}
