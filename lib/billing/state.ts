import type Stripe from "stripe";
import { accessOf, earliest, givesAccess, invoicesOf, isLive, iso } from "./access";
import { anchorOf } from "./anchor";
import { keptAfterEnd, latePayments, paidGrantPeriods } from "./paid-time";
import type { Invoice } from "./payments";
import { summaryOf } from "./summary";
import { catalogPhasesOf, type GrantPeriod, grantPeriodsOf, type Prices } from "./timeline";
import { firstDebitFailed } from "./unpaid";

/** Everything read from Stripe about one customer that affects its access. */
export type StripeCustomerState = {
  customer: Stripe.Customer | Stripe.DeletedCustomer;
  /** Of every status, each with its `schedule` expanded. */
  subscriptions: Stripe.Subscription[];
  /** The newest invoices, each with its payment. If one is missing, the subscription's status is trusted. */
  invoices: Invoice[];
  /** The invoices of automatic top-ups, which are not among `invoices`. Missing if invoices were not read. */
  topUps?: Invoice[];
};

export type RankedSubscription = ReturnType<typeof rankSubscriptions>[number];

/**
 * Turns Stripe's state into the grants and the subscription row that `apply_billing` stores. Throws UnmappedError for
 * a live subscription that the catalog cannot express. The result does not depend on the current time, so it stays
 * right until something changes in Stripe.
 */
export function billingState(stripeState: StripeCustomerState, prices: Prices) {
  const { subscriptions, invoices } = stripeState;
  const live = rankSubscriptions(stripeState, prices);
  const [best] = live;
  const current = best && givesAccess(best.subscription) ? best.subscription : undefined;
  const held = [
    ...live.map((each) => ({ ...each, grantPeriods: grantPeriodsWhileLive(each, invoices, prices) })),
    ...subscriptions.map((each) => ({
      subscription: each,
      grantPeriods: keptAfterEnd(each, invoices, prices),
    })),
    ...latePayments(subscriptions, invoices, prices),
  ];
  return {
    customerDeleted: stripeState.customer.deleted === true,
    trialUsed: subscriptions.some((each) => each.trial_end !== null && !beganPaid(each, invoices)),
    // Of two plans the resolver takes the better, but add-ons would add up, so only one subscription's count.
    grants: held.flatMap(({ subscription, grantPeriods }) =>
      grantPeriods
        .filter(({ source }) => source !== "addon" || !best || subscription === best.subscription)
        .map((grant) => grantOf(subscription, grant)),
    ),
    subscription: best ? summaryOf(best, prices) : null,
    ...anchorOf(current, subscriptions, invoices, best?.access.problem?.invoice),
  };
}

/** The ids of the subscriptions that give access at `second`. It works even if their prices are not in the catalog. */
export function givingAccess(
  { customer, subscriptions, invoices }: StripeCustomerState,
  second: number,
): string[] {
  if (customer.deleted) return [];
  return subscriptions
    .filter((each) => givesAccess(each) && (accessOf(each, customer, invoices).endsAt ?? Infinity) > second)
    .map(({ id }) => id);
}

/** The live subscriptions, best first: one that is being paid for, then the dearer plan, then the older. */
function rankSubscriptions({ customer, subscriptions, invoices }: StripeCustomerState, prices: Prices) {
  if (customer.deleted) return [];
  const paymentRank = ({
    subscription,
    access,
  }: {
    subscription: Stripe.Subscription;
    access: ReturnType<typeof accessOf>;
  }) => (!givesAccess(subscription) ? 0 : access.problem || subscription.pause_collection ? 1 : 2);
  return subscriptions
    .filter((each) => isLive(each) && !firstDebitFailed(each, invoices))
    .map((subscription) => {
      const access = accessOf(subscription, customer, invoices);
      return { subscription, access, catalogPhases: catalogPhasesOf(subscription, prices, access.inTrial) };
    })
    .sort(
      (a, b) =>
        paymentRank(b) - paymentRank(a) ||
        b.catalogPhases[0].plan.monthly_price - a.catalogPhases[0].plan.monthly_price ||
        a.subscription.created - b.subscription.created ||
        a.subscription.id.localeCompare(b.subscription.id, "en"),
    );
}

/**
 * A live subscription's items, until its access ends. If an unpaid invoice ends it, any time that earlier invoices
 * paid for continues after that.
 */
function grantPeriodsWhileLive(
  { subscription, catalogPhases, access }: RankedSubscription,
  invoices: Invoice[],
  prices: Prices,
): GrantPeriod[] {
  const { problem, endsAt, cancelAt } = access;
  const paid = problem ? paidGrantPeriods(invoicesOf(subscription, invoices), prices) : [];
  return [
    ...(givesAccess(subscription) ? grantPeriodsOf(catalogPhases, endsAt) : []),
    ...paid
      .filter(({ to }) => to > (endsAt ?? 0))
      .map((grant) => ({ ...grant, from: endsAt, to: earliest([grant.to, cancelAt]) })),
  ];
}

/** Whether its first invoice charged something. If so, a later `trial_end` is a free month, not the org's one trial. */
const beganPaid = (subscription: Stripe.Subscription, invoices: Invoice[]) =>
  invoicesOf(subscription, invoices).some(
    ({ billing_reason, subtotal }) => billing_reason === "subscription_create" && subtotal > 0,
  );

function grantOf({ id }: Stripe.Subscription, { source, item, from, to }: GrantPeriod) {
  return {
    source,
    plan_version_id: item.id,
    quantity: item.quantity,
    stripe_subscription_id: id,
    starts_at: iso(from),
    ends_at: iso(to),
    reason: `Stripe subscription ${id}`,
  };
}
