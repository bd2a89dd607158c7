import { wholeList } from "../api/list";
import { emit } from "../events";
import type { Invoice, Line, Subscription } from "../objects";
import type { Account } from "../store/account";
import { hasTaxLocation, noTaxLocation } from "./automatic-tax";
import { invoiceItemOf } from "./invoice-items";
import { closePayment, openPayment } from "./invoice-payments";
import { recountUsage } from "./metered";
import { HOUR } from "./periods";
import { totalsOf } from "./totals";

/** Undefined for a one-off invoice. */
export const subscriptionOf = (account: Account, invoice: Invoice) =>
  account.subscriptions.find(invoice.parent?.subscription_details.subscription);

/** Newest first. */
export const invoicesOf = (account: Account, subscription: Subscription) =>
  account.invoices
    .of(subscription.customer)
    .filter((invoice) => invoice.parent?.subscription_details.subscription === subscription.id);

/** A draft that finalises itself in an hour, unless the caller does so sooner. */
export function draftInvoice(
  account: Account,
  subscription: Subscription,
  lines: Line[],
  billing_reason: Invoice["billing_reason"],
  period_start = account.now,
): Invoice {
  const { id, customer, currency, metadata, automatic_tax, pause_collection } = subscription;
  const invoice = newInvoice(account, lines, {
    ...{ billing_reason, currency, customer, period_start },
    auto_advance: pause_collection?.behavior !== "keep_as_draft",
    automatic_tax: { enabled: automatic_tax.enabled, status: null },
    default_payment_method: null,
    parent: { type: "subscription_details", subscription_details: { subscription: id, metadata } },
  });
  subscription.latest_invoice = invoice.id;
  return invoice;
}

type InvoiceFields = Pick<
  Invoice,
  | "auto_advance"
  | "automatic_tax"
  | "billing_reason"
  | "currency"
  | "customer"
  | "default_payment_method"
  | "parent"
  | "period_start"
> &
  Partial<Pick<Invoice, "metadata">>;

export function newInvoice(account: Account, lines: Line[], fields: InvoiceFields): Invoice {
  const customer = account.customers.get(fields.customer);
  const stamp = account.stamp("invoice", "in");
  const totals = totalsOf(lines);
  const due = Math.max(0, totals.total + customer.balance);
  const finalizesAt = fields.auto_advance ? account.now + HOUR : null;
  for (const id of lines.flatMap((line) => invoiceItemOf(line) ?? []))
    account.invoiceItems.get(id).invoice = stamp.id;
  const invoice = account.invoices.add({
    ...stamp,
    ...fields,
    ...totals,
    amount_due: due,
    amount_paid: 0,
    amount_remaining: due,
    attempt_count: 0,
    attempted: false,
    automatically_finalizes_at: finalizesAt,
    collection_method: "charge_automatically",
    customer_email: customer.email,
    customer_name: customer.name ?? null,
    due_date: null,
    ending_balance: null,
    hosted_invoice_url: null,
    invoice_pdf: null,
    last_finalization_error: null,
    lines: wholeList(`/v1/invoices/${stamp.id}/lines`, lines),
    metadata: fields.metadata ?? {},
    next_payment_attempt: finalizesAt,
    number: null,
    // As in Stripe, an invoice's own period is the one that just ended. The period being paid for is on the lines.
    period_end: account.now,
    pre_payment_credit_notes_amount: 0,
    starting_balance: customer.balance,
    status: "draft",
    status_transitions: { finalized_at: null, marked_uncollectible_at: null, paid_at: null, voided_at: null },
  });
  return emit(account, "invoice.created", invoice);
}

/**
 * Numbers the invoice and settles it against the customer's balance, where credit is negative.
 * With automatic tax and no customer address, it stays a draft.
 */
export function finalize(account: Account, invoice: Invoice): void {
  const customer = account.customers.get(invoice.customer);
  invoice.automatically_finalizes_at = invoice.next_payment_attempt = null;
  if (invoice.automatic_tax.enabled && !hasTaxLocation(account, customer.id)) {
    const { message, details } = noTaxLocation();
    invoice.automatic_tax.status = "requires_location_inputs";
    invoice.last_finalization_error = { type: "invalid_request_error", code: details.code, message };
    emit(account, "invoice.finalization_failed", invoice);
    return;
  }
  if (invoice.automatic_tax.enabled) invoice.automatic_tax.status = "complete";
  invoice.last_finalization_error = null;
  recountUsage(account, invoice);
  const owed = invoice.total + customer.balance;
  invoice.starting_balance = customer.balance;
  invoice.amount_due = invoice.amount_remaining = Math.max(0, owed);
  invoice.ending_balance = customer.balance = Math.min(0, owed);
  invoice.number = `${customer.invoice_prefix}-${String(customer.next_invoice_sequence++).padStart(4, "0")}`;
  invoice.status = "open";
  invoice.status_transitions.finalized_at = account.now;
  if (invoice.amount_due > 0) openPayment(account, invoice);
  invoice.hosted_invoice_url = `${account.baseUrl}/invoice/${invoice.id}`;
  emit(account, "invoice.finalized", invoice);
}

/** Stripe stops finalising and retrying the invoice. It can still be paid by hand. */
export function stopCollecting(invoice: Invoice): void {
  invoice.auto_advance = false;
  invoice.automatically_finalizes_at = invoice.next_payment_attempt = null;
}

export function markVoid(account: Account, invoice: Invoice): void {
  account.customers.get(invoice.customer).balance += invoice.starting_balance - (invoice.ending_balance ?? 0);
  invoice.status = "void";
  invoice.status_transitions.voided_at = account.now;
  stopCollecting(invoice);
  closePayment(account, invoice);
  emit(account, "invoice.voided", invoice);
}
