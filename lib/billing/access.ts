import type Stripe from "stripe";
import { meteredItems, prepaid } from "./overage/item";

// How long one subscription gives access. Times are Stripe's: seconds since the epoch.

/** How long an unpaid renewal keeps its plan. */
export const GRACE_DAYS = 7;

/** A list of those that do, so that a status Stripe adds later gives nothing. */
export const givesAccess = ({ status }: Stripe.Subscription) =>
  status === "active" || status === "trialing" || status === "past_due";

/** Whether it has started and not ended. One that is unpaid or paused can still come back. */
export const isLive = ({ status }: Stripe.Subscription) =>
  status !== "canceled" && status !== "incomplete" && status !== "incomplete_expired";

export const idOf = (object: string | { id: string }) => (typeof object === "string" ? object : object.id);

export const iso = (second: number | null) =>
  second === null ? null : new Date(second * 1000).toISOString();

export function runningSchedule({
  id,
  schedule,
}: Stripe.Subscription): Stripe.SubscriptionSchedule | undefined {
  if (typeof schedule === "string")
    throw new Error(`Subscription ${id} was read without expanding its schedule`);
  return schedule?.status === "active" ? schedule : undefined;
}

export function earliest(times: (number | null | undefined)[]): number | null {
  const known = times.filter((time) => typeof time === "number");
  return known.length > 0 ? Math.min(...known) : null;
}

export const invoicesOf = <T extends Stripe.Invoice>({ id }: Stripe.Subscription, all: T[]) =>
  all.filter(({ parent }) => idOf(parent?.subscription_details?.subscription ?? "") === id);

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
  const { status, items, trial_end } = subscription;
  const invoices = invoicesOf(subscription, all);
  const inTrial = isTrial(subscription, invoices);
  const periodStart = Math.max(...items.data.map((item) => item.current_period_start));
  const endOf = (some: typeof items.data) => Math.min(...some.map((item) => item.current_period_end));
  // A metered item renews monthly, also beside a yearly plan.
  const periodEnd = endOf(prepaid(subscription, items.data));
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
  const graceEndsAt =
    status === "past_due" ? (unpaidSince(invoices) ?? periodStart) + GRACE_DAYS * 86_400 : null;
  const endsAt = earliest([
    cancelAt,
    graceEndsAt,
    inTrial && !hasCard ? trial_end : null,
    pausedFrom(subscription, invoices, periodEnd),
    givesAccess(subscription) ? null : periodStart,
  ]);
  return { inTrial, periodEnd, hasCard, cancelAt, graceEndsAt, endsAt };
}

/** An invoice's own period looks back, so its end is the start of the time that it charges for. */
function unpaidSince(invoices: Stripe.Invoice[]): number | null {
  const isRenewal = ({ billing_reason }: Stripe.Invoice) => billing_reason === "subscription_cycle";
  const paid = invoices.filter((invoice) => invoice.status === "paid" && isRenewal(invoice));
  // Writing an invoice off does not pay it. It stops counting once a later renewal is paid.
  const unpaid = invoices.filter(
    ({ status, period_end }) =>
      status === "open" || (status === "uncollectible" && paid.every((each) => each.period_end < period_end)),
  );
  const renewals = unpaid.filter(isRenewal);
  // Only an invoice that is sent, rather than charged, has a due date.
  return earliest((renewals.length > 0 ? renewals : unpaid).map((each) => each.due_date ?? each.period_end));
}

/** Periods roll on while collection is paused, so only the last paid invoice tells what was paid for. */
function pausedFrom(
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
