import { isDeepStrictEqual } from "node:util";
import type Stripe from "stripe";
import { accessOf, earliest, givesAccess, isLive, iso } from "./access";
import { anchorOf } from "./anchor";
import { meteredItems, sameRate } from "./overage/item";
import { type Prices, type Stage, spansOf, stagesOf } from "./timeline";

/** All that Stripe knows about a customer that bears on access. */
export type Reading = {
  customer: Stripe.Customer | Stripe.DeletedCustomer;
  /** Of every status, each with its `schedule` expanded. */
  subscriptions: Stripe.Subscription[];
  /** Open and written-off ones if past due; the last paid ones if any is written off or collection is paused. */
  invoices: Stripe.Invoice[];
};

type Candidate = ReturnType<typeof liveSubscriptions>[number];

/**
 * What `apply_billing` should write. It does not depend on the time, so it stays the same until
 * Stripe's state changes. Throws UnmappedError for a live subscription that the catalog cannot express.
 */
export function billingState(reading: Reading, prices: Prices) {
  const live = liveSubscriptions(reading, prices);
  const [best] = live;
  const current = best && givesAccess(best.subscription) ? best.subscription : undefined;
  return {
    customerDeleted: reading.customer.deleted === true,
    trialUsed: reading.subscriptions.some(({ trial_end }) => trial_end !== null),
    // Of two plans the resolver takes the better, but add-ons would add up, so only one subscription's count.
    grants: live.flatMap((each) =>
      grantsOf(each).filter(({ source }) => source !== "addon" || each === best),
    ),
    subscription: best ? summaryOf(best) : null,
    ...anchorOf(current),
  };
}

/** The ids of the subscriptions that give access at `second`. That takes no prices to tell. */
export function givingAccess({ customer, subscriptions, invoices }: Reading, second: number): string[] {
  if (customer.deleted) return [];
  return subscriptions
    .filter((each) => givesAccess(each) && (accessOf(each, customer, invoices).endsAt ?? Infinity) > second)
    .map(({ id }) => id);
}

/** Best first: one that is being paid for, then the dearer plan, then the older. */
function liveSubscriptions({ customer, subscriptions, invoices }: Reading, prices: Prices) {
  if (customer.deleted) return [];
  const standing = (each: Stripe.Subscription) =>
    !givesAccess(each) ? 0 : each.status === "past_due" || each.pause_collection ? 1 : 2;
  return subscriptions
    .filter(isLive)
    .map((subscription) => {
      const access = accessOf(subscription, customer, invoices);
      return { subscription, access, stages: stagesOf(subscription, prices, access.inTrial) };
    })
    .sort(
      (a, b) =>
        standing(b.subscription) - standing(a.subscription) ||
        b.stages[0].plan.monthly_price - a.stages[0].plan.monthly_price ||
        a.subscription.created - b.subscription.created ||
        a.subscription.id.localeCompare(b.subscription.id, "en"),
    );
}

function grantsOf({ subscription, stages, access }: Candidate) {
  if (!givesAccess(subscription)) return [];
  return spansOf(stages, access.endsAt).map(({ source, holding, from, to }) => ({
    source,
    plan_version_id: holding.id,
    quantity: holding.quantity,
    stripe_subscription_id: subscription.id,
    starts_at: iso(from),
    ends_at: iso(to),
    reason: `Stripe subscription ${subscription.id}`,
  }));
}

function choiceOf({ plan, addons }: Stage) {
  const quantities = new Map<string, number>();
  for (const { key, quantity } of addons) quantities.set(key, (quantities.get(key) ?? 0) + quantity);
  return { plan: plan.key, interval: plan.interval, addons: Object.fromEntries(quantities) };
}

function summaryOf(candidate: Candidate) {
  const { subscription, stages, access } = candidate;
  const [now, ...later] = stages;
  const { plan, interval, addons } = choiceOf(now);
  const next = later.find((stage) => !isDeepStrictEqual(choiceOf(stage), choiceOf(now)));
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
    grace_ends_at: iso(access.graceEndsAt),
    next_change: next ? { at: iso(next.from), ...choiceOf(next) } : null,
    awaiting_payment: subscription.pending_update !== null,
    seats: now.seats,
    next_seats: later.find(({ seats }) => seats !== null)?.seats ?? null,
    overage: overageOf(candidate),
  };
}

/** An item outlasts the plan that it was added to. It may be used only while the plan offers its very rate. */
function overageOf({ subscription, stages, access }: Candidate) {
  const { start_date, billing_cycle_anchor } = subscription;
  const items = meteredItems(subscription).map(({ capability, rate }) => {
    const other = stages.find(({ plan }) => !sameRate(rate, plan.overage[capability]));
    // Stripe does not bill usage in a trial.
    const until = earliest([other?.from, access.endsAt, access.inTrial ? start_date : null]);
    const offered = other !== stages[0];
    return [capability, { ...rate, anchor: iso(billing_cycle_anchor), offered, until: iso(until) }] as const;
  });
  return Object.fromEntries(items);
}
