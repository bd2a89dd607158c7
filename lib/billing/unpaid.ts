import type Stripe from "stripe";
import { prepaidItems } from "./overage/item";
import { type Invoice, isPayable, newestFirst, prepaidLines } from "./payments";
import { earliest, invoicesOf } from "./stripe-objects";

// Stripe's status does not tell whether a subscription is paid for. It stays `active` when an invoice is voided,
// written off, charged back or cannot be finalised. So the invoices decide too.

const isRenewal = ({ billing_reason }: Invoice) => billing_reason === "subscription_cycle";
const isOverdue = ({ status }: Stripe.Subscription) => status === "past_due" || status === "unpaid";

export const cannotBeFinalised = ({ status, last_finalization_error }: Invoice) =>
  status === "draft" && Boolean(last_finalization_error);

/**
 * When an invoice fell due. A renewal's `period_end` is the end of the previous period, so the start of the new one.
 */
const dueAt = ({ due_date, period_end }: Invoice) => due_date ?? period_end;

/** Why a live subscription is not paid up, and when its grace ends. Null if it is paid up. */
export function paymentProblemOf(
  subscription: Stripe.Subscription,
  all: Invoice[],
  periodStart: number,
  graceSeconds: number,
) {
  // A free month forgives what was unpaid before it, but not a chargeback.
  const invoices = all.filter(
    ({ created, payment }) => created >= (subscription.trial_start ?? 0) || payment?.disputeLost,
  );
  const unpaid = currentInvoices(subscription, invoices).find((each) => isUnpaid(each, subscription));
  const collecting = subscription.status === "active" && !subscription.pause_collection;
  if (!isOverdue(subscription) && !(unpaid && (collecting || unpaid.payment?.disputeLost))) return null;

  const since = earliest([unpaidSince(subscription, invoices), unpaid && dueAt(unpaid)]) ?? periodStart;
  // The grace period is for a failed renewal, or an invoice with a due date. An upgrade or a chargeback gets none.
  const noGrace = unpaid && (unpaid.payment?.disputeLost || !(isRenewal(unpaid) || unpaid.due_date));
  const invoice = unpaid ?? newestFirst(invoices).find(isPayable);
  return {
    invoice,
    reason: reasonOf(invoice),
    payable: !invoice || isPayable(invoice) || cannotBeFinalised(invoice),
    graceEndsAt: noGrace ? unpaid.created : since + graceSeconds,
  };
}

/** Whether the subscription's first bank debit bounced. Stripe voids that invoice, but would go on renewing. */
export function firstDebitFailed(subscription: Stripe.Subscription, all: Invoice[]) {
  const invoices = invoicesOf(subscription, all);
  return (
    invoices.every(({ status }) => status === "void") &&
    invoices.some(
      ({ billing_reason, payment }) =>
        billing_reason === "subscription_create" && payment?.bankDebit && payment.failed,
    )
  );
}

/** For each item, the newest invoice that charges for it. While a renewal is a draft, that is the one before. */
function currentInvoices(subscription: Stripe.Subscription, invoices: Invoice[]): Invoice[] {
  const issued = newestFirst(invoices).filter((each) => each.status !== "draft" || cannotBeFinalised(each));
  return prepaidItems(subscription, subscription.items.data).flatMap(
    (item) =>
      issued.find((invoice) =>
        prepaidLines(invoice).some(
          ({ price, amount, period }) =>
            price === item.price.id && amount > 0 && period.end >= item.current_period_start,
        ),
      ) ?? [],
  );
}

function isUnpaid(invoice: Invoice, subscription: Stripe.Subscription): boolean {
  const { status, payment, billing_reason, attempt_count, due_date } = invoice;
  if (status === "paid") return payment?.disputeLost === true;
  if (status === "draft") return cannotBeFinalised(invoice) && invoice.amount_due > 0;
  if (status === "open" && isOverdue(subscription)) return true;
  // An upgrade by card applies only once it is paid, so nothing is owed on its unpaid invoice.
  if (billing_reason === "subscription_update" && !payment?.bankDebit) return false;
  if (status === "open") return Boolean(payment?.failed || payment?.needsAction);
  // An invoice with no attempt was skipped by `pause_collection`, which access.ts handles.
  return attempt_count > 0 || Boolean(due_date);
}

function unpaidSince(subscription: Stripe.Subscription, invoices: Invoice[]): number | null {
  const paid = invoices.filter((invoice) => invoice.status === "paid" && isRenewal(invoice));
  // Voiding an invoice or writing it off does not pay it. It stops counting once a later renewal is paid.
  const isDropped = (invoice: Invoice) =>
    (invoice.status === "uncollectible" || (invoice.status !== "paid" && isUnpaid(invoice, subscription))) &&
    paid.every((each) => each.period_end < invoice.period_end);
  const unpaid = invoices.filter((invoice) => invoice.status === "open" || isDropped(invoice));
  const renewals = unpaid.filter(isRenewal);
  return earliest((renewals.length > 0 ? renewals : unpaid).map(dueAt));
}

function reasonOf(invoice: Invoice | undefined) {
  if (invoice?.payment?.disputeLost) return "disputed";
  if (invoice?.status === "draft") return "not_invoiced";
  if (invoice?.payment?.processing) return "debit_pending";
  if (invoice?.payment?.bankDebit) return "debit_failed";
  if (invoice?.status === "void") return "voided";
  return invoice?.payment?.needsAction ? "action_required" : "failed";
}
