import { isDeepStrictEqual } from "node:util";
import { stripe } from "@/lib/clients/stripe";
import { db } from "@/lib/clients/supabase";
import { conflict } from "@/lib/http/problem";
import { accessOf, givesAccess, idOf, isLive } from "../access";
import { discountsOn, inForce, WITH_DISCOUNTS } from "../discounts";
import { meteredItems, prepaidItems, type Rate } from "../overage/item";
import { currentSubscription, hasLapsed, paidUntil, teamSize } from "../subscription";
import { taxOf } from "../tax/prices";
import { futurePhases, type Item, priceIdsOf } from "../timeline";
import { itemsOf, type Line, type LineItems, linesOf, type Offer, offerOf, offersAt } from "./lines";
import { foreignSchedule } from "./own-schedule";

export type LiveSubscription = Awaited<ReturnType<typeof readLiveSubscription>>;

/** A metered subscription item. One that is about to be added has no `id`. */
type Metered = { id?: string; capability: string; price: string; rate: Rate };

/**
 * Reads the org's subscription from Stripe, because the stored copy may be a webhook behind. Throws a conflict if
 * there is none, or if it has prices that are not in the catalog. With `allowCustomTerms` such a subscription is
 * returned with the plan that was last synced, which is enough to cancel it.
 */
export async function readLiveSubscription(orgId: string, { allowCustomTerms = false } = {}) {
  const stored = await currentSubscription(db(), orgId);
  if (!stored) throw noSubscription();
  const subscription = await stripe().subscriptions.retrieve(stored.stripe_subscription_id, {
    expand: ["schedule", "latest_invoice", WITH_DISCOUNTS],
  });
  if (!isLive(subscription)) throw noSubscription();
  const [customer, offers, members] = await Promise.all([
    stripe().customers.retrieve(idOf(subscription.customer)),
    offersAt(priceIdsOf(subscription)),
    teamSize(orgId),
  ]);
  if (customer.deleted) throw noSubscription();

  const current = lineItemsOf(prepaidItems(subscription, subscription.items.data), offers);
  if (!current && !allowCustomTerms)
    throw conflict("This subscription has custom terms. Contact us to change it.");
  const held = current ?? { plan: { ...(await offerOf(stored)), quantity: 1 }, addons: [] };
  const coming = futurePhases(subscription).map(({ items }) =>
    lineItemsOf(prepaidItems(subscription, items), offers),
  );
  const hasForeignSchedule = Boolean(foreignSchedule(subscription)) || coming.includes(undefined);
  const [next] = hasForeignSchedule ? [] : coming;

  const { id, status, pause_collection } = subscription;
  // Stripe says `trialing` for both a trial and a subscriber's free month. Only the latter has paid invoices.
  const paidInvoices =
    status === "trialing"
      ? (await stripe().invoices.list({ subscription: id, status: "paid", limit: 100 })).data
      : [];
  const { inTrial, periodEnd, hasCard, cancelAt } = accessOf(subscription, customer, paidInvoices);
  // After a bounced debit or a lost dispute, access can have ended while Stripe still says `active`.
  const { payment_problem, access_ends_at } = stored;
  const lapsed = payment_problem && hasLapsed(stored);
  // Paid time can outlast the grace period: a year may be paid for while only a month's usage invoice is not.
  const paidTo = payment_problem && access_ends_at ? await paidUntil(orgId) : null;
  const isPaidPastGrace = Date.parse(paidTo ?? "") > Date.parse(access_ends_at ?? "");
  const metered: Metered[] = meteredItems(subscription);
  return {
    orgId,
    subscription,
    customer,
    periodEnd,
    hasCard,
    cancelAt,
    /** The plan and add-ons that it bills for now. */
    held,
    /** The plan and add-ons from the next period on, if the app has scheduled a change. */
    scheduled: next && !isDeepStrictEqual(itemsOf(next), itemsOf(held)) ? next : undefined,
    metered,
    discounts: inForce(discountsOn(subscription), Date.now()),
    tax: taxOf(subscription),
    members,
    hasCustomTerms: !current,
    /** Whether it has a schedule that was made or edited outside the app. */
    hasForeignSchedule,
    paidInvoices,
    isTrial: inTrial,
    isFreeMonth: status === "trialing" && !inTrial,
    isPaidUp: (status === "active" || status === "trialing") && !pause_collection && !payment_problem,
    isPaidPastGrace,
    /** Whether a cancellation should wait for the period's end. If not, it cancels at once. */
    hasPaidTime: isPaidPastGrace || (givesAccess(subscription) && !(lapsed && status !== "past_due")),
  };
}

const noSubscription = () => conflict("There is no subscription to change.");

/** Undefined unless the items are one plan and its add-ons. */
function lineItemsOf(items: Item[], offers: Offer[]): LineItems | undefined {
  const lines = items.flatMap(({ price, quantity = 1 }) => {
    const offer = offers.find((each) => each.price === idOf(price));
    return offer ? [{ ...offer, quantity }] : [];
  });
  const [plan, ...otherPlans] = lines.filter(({ kind }) => kind === "plan");
  if (!plan || otherPlans.length > 0 || lines.length < items.length) return undefined;
  return { plan, addons: lines.filter(({ kind, quantity }) => kind === "addon" && quantity > 0) };
}

/** The subscription item to update for a line: the current plan's item for any plan, or the same add-on's item. */
export function itemFor({ subscription, held }: LiveSubscription, { kind, key }: Line) {
  const line = kind === "plan" ? held.plan : linesOf(held).find((each) => each.key === key);
  return subscription.items.data.find(({ price }) => price.id === line?.price);
}

export function refuseForeignSchedule({ hasForeignSchedule }: LiveSubscription): void {
  if (hasForeignSchedule)
    throw conflict("This subscription is on terms that we arranged with you. Contact us to change them.");
}
