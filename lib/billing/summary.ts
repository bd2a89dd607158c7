import { isDeepStrictEqual } from "node:util";
import type Stripe from "stripe";
import { earliest, idOf, iso } from "./access";
import { foreignSchedule } from "./changes/own-schedule";
import { discountsOn, lessDiscount, pricedLinesOf } from "./discounts";
import { meteredItems, sameRate } from "./overage/item";
import type { RankedSubscription } from "./state";
import { taxOf } from "./tax/prices";
import type { CatalogPhase, Prices } from "./timeline";

// Builds the org's row in `subscriptions`, which the billing page and the billing mails read.

function choiceOf({ plan, addons }: CatalogPhase) {
  const quantities = new Map<string, number>();
  for (const { key, quantity } of addons) quantities.set(key, (quantities.get(key) ?? 0) + quantity);
  return { plan: plan.key, interval: plan.interval, addons: Object.fromEntries(quantities) };
}

export function summaryOf(ranked: RankedSubscription, prices: Prices) {
  const { subscription, catalogPhases, access } = ranked;
  const [now, ...later] = catalogPhases;
  const { plan, interval, addons } = choiceOf(now);
  const next = later.find((phase) => !isDeepStrictEqual(choiceOf(phase), choiceOf(now)));
  const nextSeats = later.find(({ seats }) => seats !== null)?.seats;
  const isFree = subscription.status === "trialing" && !access.inTrial;
  return {
    stripe_subscription_id: subscription.id,
    status: isFree ? "active" : subscription.status,
    plan_version_id: now.plan.id,
    plan,
    billing_interval: interval,
    addons,
    period_end: iso(access.periodEnd),
    trial_end: iso(isFree ? null : subscription.trial_end),
    free_until: iso(isFree ? subscription.trial_end : null),
    has_card: access.hasCard,
    cancel_at: iso(access.cancelAt),
    access_ends_at: iso(access.endsAt),
    grace_ends_at: iso(access.problem?.graceEndsAt ?? null),
    payment_problem: access.problem && { reason: access.problem.reason, payable: access.problem.payable },
    next_change: next ? { at: iso(next.from), ...choiceOf(next) } : null,
    awaiting_payment: subscription.pending_update !== null,
    seats: now.seats,
    // We leave someone else's schedule alone, so its quantity is corrected only when that phase starts.
    next_seats: nextSeats && !foreignSchedule(subscription) ? nextSeats : null,
    overage: overageOf(ranked),
    tax_behavior: taxOf(subscription)?.behavior ?? null,
    ...discountColumns(subscription, prices),
  };
}

/** Each discount has `off`: what it takes off each plan and add-on at a renewal, by key. */
function discountColumns(subscription: Stripe.Subscription, prices: Prices) {
  const { discounts: held = [] } = subscription;
  if (held.length === 0) return { discount_ids: null, discounts: null };
  const discount_ids = held.map(idOf);
  if (typeof held[0] === "string") return { discount_ids };

  let lines = pricedLinesOf(subscription);
  const discounts = discountsOn(subscription).map((discount) => {
    const before = lines;
    // One that applies once does not lower recurring revenue.
    if (discount.duration !== "once") lines = lessDiscount(lines, discount);
    const off = lines.map(({ price, amount }, index) => [
      prices.get(price)?.key,
      (before[index]?.amount ?? 0) - amount,
    ]);
    return { ...discount, off: Object.fromEntries(off) };
  });
  return { discount_ids, discounts };
}

/**
 * The pay-as-you-go terms of each metered item. The item stays on the subscription after a change of plan, but can be
 * used only while the plan offers exactly its rate.
 */
function overageOf({ subscription, catalogPhases, access }: RankedSubscription) {
  const { start_date, billing_cycle_anchor } = subscription;
  const items = meteredItems(subscription).map(({ capability, rate }) => {
    const other = catalogPhases.find(({ plan }) => !sameRate(rate, plan.overage[capability]));
    // Stripe does not bill usage in a trial.
    const until = earliest([other?.from, access.endsAt, access.inTrial ? start_date : null]);
    const offered = other !== catalogPhases[0];
    return [capability, { ...rate, anchor: iso(billing_cycle_anchor), offered, until: iso(until) }] as const;
  });
  return Object.fromEntries(items);
}
