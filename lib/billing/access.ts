import type Stripe from "stripe";
import { settings } from "@/lib/runtime/settings";
import { meteredItems, prepaidItems } from "./overage/item";
import { earliest, idOf, invoicesOf } from "./stripe-objects";
import { paymentProblemOf } from "./unpaid";

export { earliest, idOf, invoicesOf, iso } from "./stripe-objects";

// How long one subscription gives access. Times are Stripe's: seconds since the epoch.

/** An allow-list, so that a status that Stripe adds later gives no access. */
export const givesAccess = ({ status }: Stripe.Subscription) =>
  status === "active" || status === "trialing" || status === "past_due";

/** Whether it has started and not ended. One that is unpaid or paused can still come back. */
export const isLive = ({ status }: Stripe.Subscription) =>
  status !== "canceled" && status !== "incomplete" && status !== "incomplete_expired";

export function runningSchedule({
  id,
  schedule,
}: Stripe.Subscription): Stripe.SubscriptionSchedule | undefined {
  if (typeof schedule === "string")
    throw new Error(`Subscription ${id} was read without expanding its schedule`);
  return schedule?.status === "active" ? schedule : undefined;
}

/**
 * Whether it is in a trial before its first payment. Stripe also says `trialing` when you move a paying
 * subscriber's `trial_end` to give them a free month. That is no trial: they stay a subscriber.
 */
export const isTrial = (subscription: Stripe.Subscription, invoices: Stripe.Invoice[]) =>
  subscription.status === "trialing" &&
  !invoicesOf(subscription, invoices).some(({ status, subtotal }) => status === "paid" && subtotal > 0);

export function accessOf(
  subscription: Stripe.Subscription,
  customer: Stripe.Customer,
  all: Stripe.Invoice[],
) {
  const { items, trial_end } = subscription;
  const invoices = invoicesOf(subscription, all);
  const inTrial = isTrial(subscription, invoices);
  const periodStart = Math.max(...items.data.map((item) => item.current_period_start));
  const endOf = (some: typeof items.data) => Math.min(...some.map((item) => item.current_period_end));
  // A metered item renews monthly, also beside a yearly plan.
  const periodEnd = endOf(prepaidItems(subscription, items.data));
  const schedule = runningSchedule(subscription);
  const hasCard = Boolean(
    subscription.default_payment_method ??
      subscription.default_source ??
      customer.invoice_settings.default_payment_method ??
      customer.default_source,
  );

  const cancelAt = earliest([
    subscription.cancel_at,
    subscription.cancel_at_period_end ? endOf(items.data) : null,
    schedule?.end_behavior === "cancel" ? schedule.phases.at(-1)?.end_date : null,
  ]);
  const problem = paymentProblemOf(subscription, invoices, periodStart, settings().graceDays * 86_400);
  const endsAt = earliest([
    cancelAt,
    problem?.graceEndsAt,
    inTrial && !hasCard ? trial_end : null,
    pausedAccessEnd(subscription, invoices, periodEnd),
    givesAccess(subscription) ? null : periodStart,
  ]);
  return { inTrial, periodEnd, hasCard, cancelAt, problem, endsAt };
}

/**
 * When paused collection ends access, or null if it does not. Stripe keeps starting new periods during a pause,
 * so only the last paid invoice tells how much time was paid for.
 */
function pausedAccessEnd(
  subscription: Stripe.Subscription,
  invoices: Stripe.Invoice[],
  periodEnd: number,
): number | null {
  const { pause_collection: pause, status, start_date } = subscription;
  if (!pause) return null;
  const metered = meteredItems(subscription).map(({ price }) => price);
  const paysAhead = ({ amount, pricing }: Stripe.InvoiceLineItem) =>
    amount >= 0 && !metered.includes(idOf(pricing?.price_details?.price ?? ""));
  const charged = invoices
    .filter((invoice) => invoice.status === "paid")
    .sort((a, b) => b.created - a.created)
    .map(({ lines }) => lines.data.filter(paysAhead).map(({ period }) => period.end))
    .find((ends) => ends.length > 0);
  const paidUntil =
    status === "trialing" ? periodEnd : Math.min(periodEnd, Math.max(start_date, ...(charged ?? [])));
  // A pause that is over before the next renewal skips no payment.
  return pause.resumes_at !== null && pause.resumes_at < paidUntil ? null : paidUntil;
}
