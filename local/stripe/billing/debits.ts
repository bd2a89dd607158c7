import { invalid } from "../api/errors";
import { emit } from "../events";
import type { Charge, Invoice } from "../objects";
import type { Account } from "../store/account";
import { invoiceOrder } from "./checkout-invoice";
import { markPastDueOrCancel, recordFailure, recordSuccess, scheduleRetry } from "./collection";
import { markVoid } from "./invoices";
import { settleCharge } from "./payments";

/** Ends a pending bank debit in success or failure. */
export function settleDebit(account: Account, charge: Charge, succeeds: boolean): void {
  if (charge.status !== "pending") throw invalid(`This payment has already ${charge.status}.`);
  settleCharge(account, charge, succeeds);

  const invoice = account.invoices.find(charge.local.invoice);
  if (invoice) (succeeds ? recordSuccess : handleFailedDebit)(account, invoice);

  const session = account.checkouts.find(charge.local.checkout);
  if (!session) return;
  if (succeeds) session.payment_status = "paid";
  if (succeeds) invoiceOrder(account, session);
  emit(account, `checkout.session.async_payment_${succeeds ? "succeeded" : "failed"}`, session);
}

/**
 * A subscription's first invoice is voided, and the subscription stays `active`. Any later invoice is retried, and
 * so is a one-off invoice that advances automatically.
 */
function handleFailedDebit(account: Account, invoice: Invoice): void {
  const first = invoice.billing_reason === "subscription_create";
  if (!first && (invoice.parent || invoice.auto_advance)) scheduleRetry(account, invoice);
  recordFailure(account, invoice);
  (first ? markVoid : markPastDueOrCancel)(account, invoice);
}
