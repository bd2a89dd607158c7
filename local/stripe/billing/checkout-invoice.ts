import { mergeMetadata } from "../api/params";
import type { CheckoutSession, Invoice } from "../objects";
import type { Account } from "../store/account";
import { recordSuccess } from "./collection";
import { openPayment } from "./invoice-payments";
import { markOpen, newInvoice } from "./invoices";

/** Makes the invoice for a one-off order once it is paid, if the session asks for one. It leaves the customer's balance alone. */
export function invoiceOrder(account: Account, session: CheckoutSession): void {
  const { automatic_tax, currency, customer, customer_details, invoice_creation, local } = session;
  if (!invoice_creation?.enabled || !local.charged || !customer) return;
  const { description = null, metadata } = invoice_creation.invoice_data ?? {};
  const asCharged = (_: Account, draft: Invoice) => {
    draft.amount_due = draft.amount_remaining = draft.total;
    draft.starting_balance = draft.ending_balance = 0;
    draft.automatic_tax.status = automatic_tax.status;
    draft.customer_address = customer_details?.address ?? null;
    draft.customer_tax_ids = customer_details?.tax_ids ?? [];
  };
  const fields = {
    ...{ currency, customer, description },
    auto_advance: false,
    automatic_tax: automatic_tax.enabled,
    billing_reason: "manual",
    discounts: local.charged.discounts,
    metadata: mergeMetadata({}, metadata),
  };
  const invoice = newInvoice(account, local.charged.lines, fields, asCharged);
  const intent = account.paymentIntents.find(session.payment_intent);
  if (intent) openPayment(account, invoice, intent);
  markOpen(account, invoice);
  invoice.attempted = true;
  recordSuccess(account, invoice);
  session.invoice = invoice.id;
}
