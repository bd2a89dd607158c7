import type Stripe from "stripe";
import type { Tables } from "@/lib/clients/database.types";
import { idOf, runningSchedule } from "./access";
import { prepaidItems, type Rate } from "./overage/item";

// Translates a subscription's items and schedule into the catalog's plans and add-ons. Times are in seconds.

/** What a Stripe price sells. */
export type PriceTerms = Pick<
  Tables<"plan_versions">,
  "id" | "kind" | "key" | "monthly_price" | "per_seat"
> & {
  interval: string;
  overage: Record<string, Rate>;
};
export type Prices = ReadonlyMap<string, PriceTerms>;

export type Item = { price: string | { id: string }; quantity?: number };
export type PricedItem = PriceTerms & { quantity: number };

/** A schedule phase in the catalog's terms. It lasts until the next starts. The current one has a `from` of null. */
export type CatalogPhase = {
  from: number | null;
  trialEnd: number | null;
  plan: PricedItem;
  addons: PricedItem[];
  /** Null unless the plan is priced per member. */
  seats: number | null;
};

/** A plan or add-on that an org has for a time. It becomes a row of `grants`. Null times mean now, and no end. */
export type GrantPeriod = {
  source: "plan" | "trial" | "addon";
  item: PricedItem;
  from: number | null;
  to: number | null;
};

/** Stripe bills for something that the catalog cannot express. Guessing could take away what was paid for. */
export class UnmappedError extends Error {
  override name = "UnmappedError";
}

export function futurePhases(subscription: Stripe.Subscription) {
  const schedule = runningSchedule(subscription);
  const current = schedule?.current_phase;
  return current ? schedule.phases.filter((phase) => phase.start_date >= current.end_date) : [];
}

export function priceIdsOf(subscription: Stripe.Subscription): string[] {
  const items: Item[] = [
    ...subscription.items.data,
    ...futurePhases(subscription).flatMap((phase) => phase.items),
  ];
  return items.map(({ price }) => idOf(price));
}

/** The catalog's plan among a subscription's current items. */
export const planOf = ({ items }: Stripe.Subscription, prices: Prices) =>
  items.data.map(({ price }) => prices.get(price.id)).find((terms) => terms?.kind === "plan");

/** The current items, then each future phase. Throws UnmappedError for an unknown price, or if there is no plan. */
export function catalogPhasesOf(
  subscription: Stripe.Subscription,
  prices: Prices,
  inTrial: boolean,
): [CatalogPhase, ...CatalogPhase[]] {
  function toCatalogPhase(items: Item[], from: number | null, trialEnd: number | null): CatalogPhase {
    const pricedItems = prepaidItems(subscription, items)
      .filter(({ quantity }) => quantity !== 0)
      .map(({ price, quantity = 1 }) => {
        const terms = prices.get(idOf(price));
        if (terms) return { ...terms, quantity };
        throw new UnmappedError(
          `Subscription ${subscription.id} has the price ${idOf(price)}, which is not in the catalog.`,
        );
      })
      .sort((a, b) => b.monthly_price - a.monthly_price || b.id - a.id || b.quantity - a.quantity);
    const plan = pricedItems.find(({ kind }) => kind === "plan");
    if (!plan) throw new UnmappedError(`Subscription ${subscription.id} has no plan among its items.`);
    // A quantity multiplies what an add-on gives, never what a plan gives.
    return {
      from,
      trialEnd,
      plan: { ...plan, quantity: 1 },
      addons: pricedItems.filter(({ kind }) => kind === "addon"),
      seats: plan.per_seat ? plan.quantity : null,
    };
  }
  return [
    toCatalogPhase(subscription.items.data, null, inTrial ? subscription.trial_end : null),
    ...futurePhases(subscription).map((phase) =>
      toCatalogPhase(phase.items, phase.start_date, inTrial ? phase.trial_end : null),
    ),
  ];
}

/** When the org has each plan and add-on, up to `endsAt`. An item that a phase does not change stays one period. */
export function grantPeriodsOf(catalogPhases: CatalogPhase[], endsAt: number | null): GrantPeriod[] {
  const grantPeriods: GrantPeriod[] = [];
  function add(
    source: GrantPeriod["source"],
    item: PricedItem,
    from: number | null,
    ends: (number | null)[],
  ) {
    const end = Math.min(...[...ends, endsAt].map((time) => time ?? Number.POSITIVE_INFINITY));
    if (from !== null && from >= end) return;
    const to = Number.isFinite(end) ? end : null;
    const continued = grantPeriods.find(
      (grant) =>
        from !== null &&
        grant.to === from &&
        grant.source === source &&
        grant.item.id === item.id &&
        grant.item.quantity === item.quantity,
    );
    if (continued) continued.to = to;
    else grantPeriods.push({ source, item, from, to });
  }
  for (const [index, { from, trialEnd, plan, addons }] of catalogPhases.entries()) {
    const next = catalogPhases[index + 1]?.from ?? null;
    if (trialEnd !== null) add("trial", plan, from, [trialEnd, next]);
    add("plan", plan, trialEnd ?? from, [next]);
    for (const addon of addons) add("addon", addon, from, [next]);
  }
  return grantPeriods;
}
