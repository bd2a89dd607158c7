import { invalid } from "../api/errors";
import { emit } from "../events";
import type { Charge, Invoice } from "../objects";
import type { Account } from "../store/account";
import { fallBehind, planRetry, recordFailure, recordSuccess } from "./collection";
import { markVoid } from "./invoices";
import { settleCharge } from "./payments";

/** The bank's answer to a debit, days after it was made. */
export function settleDebit(account: Account, charge: Charge, succeeds: boolean): void {
  if (charge.status !== "pending") throw invalid(`This payment has already ${charge.status}.`);
  settleCharge(account, charge, succeeds);

  const invoice = account.invoices.find(charge.local.invoice);
  if (invoice) (succeeds ? recordSuccess : bounce)(account, invoice);

  const session = account.checkouts.find(charge.local.checkout);
  if (!session) return;
  if (succeeds) session.payment_status = "paid";
  emit(account, `checkout.session.async_payment_${succeeds ? "succeeded" : "failed"}`, session);
}

/** A first invoice is voided, and its subscription stays `active`. Any other is overdue. */
function bounce(account: Account, invoice: Invoice): void {
  const first = invoice.billing_reason === "subscription_create";
  if (!first) planRetry(account, invoice);
  recordFailure(account, invoice);
  (first ? markVoid : fallBehind)(account, invoice);
}
