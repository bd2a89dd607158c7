import { isDeepStrictEqual } from "node:util";
import { stripe } from "@/lib/clients/stripe";
import { db } from "@/lib/clients/supabase";
import { conflict } from "@/lib/http/problem";
import { accessOf, givesAccess, idOf, isLive } from "../access";
import { meteredItems, prepaid, type Rate } from "../overage/item";
import { currentSubscription, hasLapsed, paidUntil, teamSize } from "../subscription";
import { futurePhases, type Item, priceIdsOf } from "../timeline";
import { itemsOf, type Line, type LineItems, linesOf, type Offer, offerOf, offersAt } from "./lines";
import { foreignSchedule } from "./own-schedule";

export type LiveSubscription = Awaited<ReturnType<typeof readLiveSubscription>>;

/** It has no id until Stripe has it. */
type Metered = { id?: string; capability: string; price: string; rate: Rate };

/**
 * The org's subscription as Stripe has it now. Our own copy may be a webhook behind.
 * Throws a conflict if there is none, or if it has prices that the catalog lacks. With `allowCustomTerms` such
 * a subscription holds the plan that was last synced, which is enough to cancel it.
 */
export async function readLiveSubscription(orgId: string, { allowCustomTerms = false } = {}) {
  const stored = await currentSubscription(db(), orgId);
  if (!stored) throw noSubscription();
  const subscription = await stripe().subscriptions.retrieve(stored.stripe_subscription_id, {
    expand: ["schedule", "latest_invoice"],
  });
  if (!isLive(subscription)) throw noSubscription();
  const [customer, offers, members] = await Promise.all([
    stripe().customers.retrieve(idOf(subscription.customer)),
    offersAt(priceIdsOf(subscription)),
    teamSize(orgId),
  ]);
  if (customer.deleted) throw noSubscription();

  const current = lineItemsOf(prepaid(subscription, subscription.items.data), offers);
  if (!current && !allowCustomTerms)
    throw conflict("This subscription has custom terms. Contact us to change it.");
  const held = current ?? { plan: { ...(await offerOf(stored)), quantity: 1 }, addons: [] };
  const coming = futurePhases(subscription).map(({ items }) =>
    lineItemsOf(prepaid(subscription, items), offers),
  );
  const hasForeignSchedule = Boolean(foreignSchedule(subscription)) || coming.includes(undefined);
  const [next] = hasForeignSchedule ? [] : coming;

  const { id, status, pause_collection } = subscription;
  // They tell a trial from a subscriber's free month. Stripe says `trialing` for both.
  const paidInvoices =
    status === "trialing"
      ? (await stripe().invoices.list({ subscription: id, status: "paid", limit: 100 })).data
      : [];
  const { inTrial, periodEnd, hasCard, cancelAt } = accessOf(subscription, customer, paidInvoices);
  // Such as a bounced debit or a lost dispute, after which Stripe still says `active`.
  const { payment_problem, access_ends_at } = stored;
  const lapsed = payment_problem && hasLapsed(stored);
  // Such as the rest of a year that was paid for, when only an invoice for usage is not.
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
    held,
    /** What a schedule of ours changes it to. */
    scheduled: next && !isDeepStrictEqual(itemsOf(next), itemsOf(held)) ? next : undefined,
    metered,
    members,
    hasCustomTerms: !current,
    hasForeignSchedule,
    paidInvoices,
    isTrial: inTrial,
    isFreeMonth: status === "trialing" && !inTrial,
    isPaidUp: (status === "active" || status === "trialing") && !pause_collection && !payment_problem,
    isPaidPastGrace,
    hasPaidTime: isPaidPastGrace || (givesAccess(subscription) && !(lapsed && status !== "past_due")),
  };
}

const noSubscription = () => conflict("This org has no subscription to change.");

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

/** The item that `line` continues: the plan's, whichever plan that is, or the same add-on's. */
export function itemFor({ subscription, held }: LiveSubscription, { kind, key }: Line) {
  const line = kind === "plan" ? held.plan : linesOf(held).find((each) => each.key === key);
  return subscription.items.data.find(({ price }) => price.id === line?.price);
}

export function refuseForeignSchedule({ hasForeignSchedule }: LiveSubscription): void {
  if (hasForeignSchedule)
    throw conflict("This subscription is on terms that we arranged with you. Contact us to change them.");
}
