import type Stripe from "stripe";
import { invoicesOf, iso } from "./access";
import { futurePhases } from "./timeline";

/**
 * The dates that `private.follow_anchor` needs to reset an org's meters when its billing period starts. `current` is
 * the subscription that gives access, and `unpaid` is its overdue invoice, if it has one.
 *
 * - `anchor`: its `billing_cycle_anchor`. During a trial or a free month, that is in the future.
 * - `nextAnchor`: what the anchor will be after a scheduled change between monthly and yearly.
 * - `unpaidTrials`: the subscriptions that have had a trial, and no payment since.
 */
export function anchorOf(
  current: Stripe.Subscription | undefined,
  all: Stripe.Subscription[],
  invoices: Stripe.Invoice[],
  unpaid?: Stripe.Invoice,
) {
  // Stripe's status stays `active` if a renewal is voided, written off or cannot be finalised.
  const owesRenewal = unpaid?.billing_reason === "subscription_cycle" && unpaid.status !== "paid";
  const firstPaymentFailed = (each: Stripe.Subscription) =>
    (isDelinquent(each) || (each === current && owesRenewal)) &&
    periodStartOf(each) === each.trial_end &&
    !isPaidSinceTrial(each, invoices);
  const paying = current && !firstPaymentFailed(current) ? current : undefined;
  const next = paying && futurePhases(paying).find((phase) => phase.billing_cycle_anchor === "phase_start");
  const unpaidTrials = all.filter((each) => isInTrialPeriod(each) || firstPaymentFailed(each));
  return {
    anchor: iso(paying?.billing_cycle_anchor ?? null),
    nextAnchor: iso(next?.start_date ?? null),
    unpaidTrials: unpaidTrials.map(({ id, trial_start }) => ({ id, start: iso(trial_start) })),
  };
}

const periodStartOf = ({ items }: Stripe.Subscription) =>
  Math.max(...items.data.map((item) => item.current_period_start));

/** Whether its latest period is a trial. That stays true if it was cancelled during the trial. */
const isInTrialPeriod = (subscription: Stripe.Subscription) =>
  periodStartOf(subscription) < (subscription.trial_end ?? 0);

/** A subscription that Stripe has cancelled for non-payment stays so, even if its invoice is then paid. */
const isPaidSinceTrial = (subscription: Stripe.Subscription, invoices: Stripe.Invoice[]) =>
  invoicesOf(subscription, invoices).some(
    ({ status, billing_reason, created }) =>
      status === "paid" &&
      billing_reason === "subscription_cycle" &&
      created >= (subscription.trial_end ?? 0),
  );

const isDelinquent = ({ status, cancellation_details }: Stripe.Subscription) =>
  status === "past_due" || status === "unpaid" || cancellation_details?.reason === "payment_failed";
