import { type Catalog, findPlan, type Interval } from "@/lib/catalog";
import { conflict, ProblemError } from "@/lib/http/problem";
import type { LifetimeTerms } from "../lifetime/held";
import { addsNothing, withoutUselessAddons } from "./addons";
import { type LineItems, type Offer, planLine } from "./lines";
import type { LiveSubscription } from "./live-subscription";
import type { ChangeRequest } from "./request";

export type PriceList = { catalog: Catalog; offers: Offer[]; lifetime: LifetimeTerms[] };

/** Applies the request to `base`, and drops any add-on that would add nothing. Throws if something is not on sale. */
export function targetOf(
  request: ChangeRequest,
  base: LineItems,
  live: LiveSubscription,
  priceList: PriceList,
): LineItems {
  return "plan" in request
    ? withPlan(base, request, live, priceList)
    : withoutUselessAddons(withAddon(base, request, live.held, priceList), priceList.catalog);
}

type Wanted = { kind: "plan" | "addon"; key: string; interval: Interval };

function onSale({ kind, key, interval }: Wanted, held: LineItems, { offers }: PriceList): Offer {
  const offer = offers.find((each) => each.kind === kind && each.key === key && each.interval === interval);
  if (!offer) throw new ProblemError("invalid_request", `"${key}" is not on sale by the ${interval}.`);
  if (offer.currency !== held.plan.currency)
    throw conflict(`${offer.name} is not sold in ${held.plan.currency.toUpperCase()}, which you pay in.`);
  return offer;
}

/** An add-on keeps the price that it was bought at for as long as its interval stays. */
function addonOffer(key: string, interval: Interval, held: LineItems, priceList: PriceList): Offer {
  const bought = held.addons.find((each) => each.key === key && each.interval === interval);
  return bought ?? onSale({ kind: "addon", key, interval }, held, priceList);
}

function withPlan(
  base: LineItems,
  to: { plan: string; interval: Interval },
  { held, members }: LiveSubscription,
  priceList: PriceList,
): LineItems {
  const { plan: key, interval } = to;
  const wanted = findPlan(priceList.catalog, key);
  if (wanted?.contact) throw conflict(`Contact us about ${wanted.name}.`);
  const plan = planLine(onSale({ kind: "plan", key, interval }, held, priceList), members);
  const { addons } = withoutUselessAddons({ plan, addons: base.addons }, priceList.catalog);
  return {
    plan,
    addons: addons.map(({ key, quantity }) => ({ ...addonOffer(key, interval, held, priceList), quantity })),
  };
}

function withAddon(
  base: LineItems,
  to: { addon: string; quantity: number },
  held: LineItems,
  priceList: PriceList,
): LineItems {
  const line = { ...addonOffer(to.addon, base.plan.interval, held, priceList), quantity: to.quantity };
  const had = base.addons.find(({ key }) => key === to.addon)?.quantity ?? 0;
  if (to.quantity > had && addsNothing(line.entitlements, base.plan.entitlements, priceList.catalog))
    throw conflict(`${line.name} would add nothing: ${base.plan.name} has no limit for it to raise.`);
  const others = base.addons.filter(({ key }) => key !== to.addon);
  return { plan: base.plan, addons: to.quantity > 0 ? [...others, line] : others };
}
