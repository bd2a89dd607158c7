import type Stripe from "stripe";
import { settings } from "@/lib/runtime/settings";
import { givesAccess, isLive, runningSchedule } from "../access";
import { type PriceTerms, priceIdsOf } from "../timeline";
import { address } from "./mapping";
import { describePrice, unsupportedReason } from "./prices";

export type MappedTerms = Pick<PriceTerms, "kind" | "key" | "per_seat">;
type Context = { termsByPrice: ReadonlyMap<string, MappedTerms>; currency: string; members?: string[] };

/** `people` lists the members' addresses, the owner's first. `holds` and `notes` are for the script's report. */
export type Eligibility = { skipReason: string } | { people: string[]; holds: string; notes: string[] };

export const liveSubscriptions = (customer: Stripe.Customer) =>
  customer.subscriptions?.data.filter(isLive) ?? [];

/** Checks that a subscriber can become an ordinary org with no change to what they pay. */
export function checkEligibility(customer: Stripe.Customer, context: Context): Eligibility {
  const [subscription, ...others] = liveSubscriptions(customer);
  if (!subscription || others.length > 0 || customer.subscriptions?.has_more)
    return { skipReason: "It has several subscriptions, and an org has one." };
  const people = context.members ?? address.array().safeParse([customer.email]).data;
  if (!people) {
    const fault = customer.email ? `"${customer.email}" is not one mail address` : "It has no mail address";
    return { skipReason: `${fault}. Name its owner under "members".` };
  }
  const skipReason =
    unmappedPrices(subscription, context) ??
    unsupportedItems(subscription, context.termsByPrice, people.length);
  if (skipReason) return { skipReason };
  const holds = subscription.items.data.map(({ price, quantity = 1 }) => {
    const times = quantity === 1 ? "" : `${quantity} × `;
    return `${times}${context.termsByPrice.get(price.id)?.key} at ${describePrice(price)}`;
  });
  return { people, holds: holds.join(", "), notes: notesOn(subscription) };
}

function unmappedPrices(
  subscription: Stripe.Subscription,
  { termsByPrice, currency }: Context,
): string | undefined {
  // Check the subscription's currency, because one price can have amounts in several.
  if (subscription.currency !== currency)
    return `It pays in ${subscription.currency.toUpperCase()}, and the catalog is in ${currency.toUpperCase()}.`;
  const faults = [...new Set(priceIdsOf(subscription))]
    .filter((id) => !termsByPrice.has(id))
    .map((id) => {
      const price = subscription.items.data.find((item) => item.price.id === id)?.price;
      if (!price) return `It is scheduled to change to ${id}, which is not in the mapping.`;
      const unsupported = unsupportedReason(price, currency);
      return unsupported ? `${id} ${unsupported}.` : `${id} (${describePrice(price)}) is not in the mapping.`;
    });
  return faults.join(" ") || undefined;
}

function unsupportedItems(
  subscription: Stripe.Subscription,
  termsByPrice: Context["termsByPrice"],
  people: number,
): string | undefined {
  if (subscription.pending_update) return "A change is waiting for its payment. Try again tomorrow.";
  const items = subscription.items.data.map(({ price, quantity = 1 }) => ({
    ...termsByPrice.get(price.id),
    interval: price.recurring?.interval,
    quantity,
  }));
  const [plan, ...otherPlans] = items.filter(({ kind }) => kind === "plan");
  if (!plan || otherPlans.length > 0) return "Exactly one of its prices must map to a plan.";
  if (new Set(items.map(({ key }) => key)).size < items.length)
    return "Two of its prices map to the same add-on.";
  if (items.some(({ interval }) => interval !== plan.interval)) return "It mixes monthly and yearly prices.";
  if (!plan.per_seat && plan.quantity !== 1)
    return `It pays for ${plan.quantity} of ${plan.key}, which is not priced per member.`;
  // The app would set Stripe's quantity to the team's size, and so change the bill.
  if (plan.per_seat && plan.quantity !== people)
    return `It pays for ${plan.quantity} members and would have ${people}. Name as many under "members".`;
}

function notesOn(subscription: Stripe.Subscription): string[] {
  const { status, cancel_at, cancel_at_period_end, pause_collection, collection_method } = subscription;
  return [
    status === "trialing" && "in a trial",
    status === "past_due" && `past due: its plan lasts ${settings().graceDays} days from the unpaid renewal`,
    !givesAccess(subscription) && `${status}: on the free plan until it pays`,
    pause_collection && "collection is paused: its plan lasts as long as it has paid for",
    (cancel_at !== null || cancel_at_period_end) && "set to end",
    runningSchedule(subscription) && "has a schedule",
    collection_method === "send_invoice" && "pays by invoice, so it cannot upgrade in the app",
  ].filter((note) => typeof note === "string");
}
