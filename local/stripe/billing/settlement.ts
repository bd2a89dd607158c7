import { emit } from "../events";
import type { Invoice, Subscription } from "../objects";
import type { Account } from "../store/account";
import { closePayment } from "./invoice-payments";
import { invoicesOf, markVoid, stopCollecting, subscriptionOf } from "./invoices";
import { applyPendingUpdate, discardPendingUpdate } from "./pending-updates";

// The three ways in which an open invoice is closed, and what each does to its subscription.

export function markPaid(account: Account, invoice: Invoice): void {
  invoice.status = "paid";
  invoice.amount_paid = invoice.amount_due;
  invoice.amount_remaining = 0;
  invoice.status_transitions.paid_at = account.now;
  stopCollecting(invoice);
  account.customers.get(invoice.customer).delinquent = false;
  closePayment(account, invoice);
  emit(account, "invoice.paid", invoice);

  const subscription = subscriptionOf(account, invoice);
  if (!subscription) return;
  if (subscription.pending_update?.local.invoice === invoice.id) applyPendingUpdate(account, subscription);
  if (subscription.status === "incomplete") subscription.status = "active";
  clearPastDue(account, subscription);
}

export function markUncollectible(account: Account, invoice: Invoice): void {
  invoice.status = "uncollectible";
  invoice.status_transitions.marked_uncollectible_at = account.now;
  stopCollecting(invoice);
  emit(account, "invoice.marked_uncollectible", invoice);
  clearPastDue(account, subscriptionOf(account, invoice));
}

export function voidInvoice(account: Account, invoice: Invoice): void {
  const subscription = subscriptionOf(account, invoice);
  if (subscription?.pending_update?.local.invoice === invoice.id) discardPendingUpdate(account, subscription);
  else markVoid(account, invoice);
  if (subscription?.status === "incomplete") {
    subscription.status = "incomplete_expired";
    subscription.ended_at = account.now;
  }
  clearPastDue(account, subscription);
}

/** Makes a `past_due` subscription `active` once its newest invoice is closed, even if an older one is unpaid. */
function clearPastDue(account: Account, subscription?: Subscription): void {
  if (subscription?.status !== "past_due") return;
  const newest = invoicesOf(account, subscription).find(
    ({ id, status }) =>
      status !== "draft" && status !== "void" && id !== subscription.pending_update?.local.invoice,
  );
  if (newest?.status !== "open") subscription.status = "active";
}
