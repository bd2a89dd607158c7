import { wholeList } from "../api/list";
import { emit } from "../events";
import type { Invoice, Line, Subscription } from "../objects";
import { settingsOf } from "../settings";
import type { Account } from "../store/account";
import { buyerOf, hasTaxLocation, noTaxLocation, taxIdsOf, taxLines } from "./automatic-tax";
import { activeDiscounts, spendOnceDiscounts } from "./discounts";
import { invoiceItemOf } from "./invoice-items";
import { closePayment, openPayment } from "./invoice-payments";
import { recountUsage } from "./metered";
import { HOUR } from "./periods";
import { discountLines, totalsOf } from "./totals";

/** Less than this is not charged for a one-off invoice, but added to the customer's balance for the next. */
const MINIMUM_CHARGE = 50;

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
    automatic_tax: automatic_tax.enabled,
    discounts: activeDiscounts(account, subscription.discounts),
    parent: { type: "subscription_details", subscription_details: { subscription: id, metadata } },
  });
  subscription.latest_invoice = invoice.id;
  return invoice;
}

type InvoiceFields = Pick<Invoice, "auto_advance" | "billing_reason" | "currency" | "customer"> &
  Partial<
    Pick<
      Invoice,
      "default_payment_method" | "description" | "discounts" | "metadata" | "parent" | "period_start"
    >
  > & {
    automatic_tax: boolean;
  };

/** Works out a draft's discounts, tax and totals from its lines and its customer as they are now. */
export function priceInvoice(account: Account, invoice: Invoice): void {
  const { automatic_tax: tax, lines } = invoice;
  const customer = account.customers.get(invoice.customer);
  discountLines(account, lines.data, invoice.discounts);
  taxLines(account, lines.data, tax.enabled ? buyerOf(account, customer.id) : undefined);
  const located = hasTaxLocation(account, customer.id) ? "complete" : "requires_location_inputs";
  tax.status = tax.enabled ? located : null;
  Object.assign(invoice, totalsOf(lines.data));
  invoice.amount_due = invoice.amount_remaining = Math.max(0, invoice.total + customer.balance);
  invoice.customer_address = customer.address;
  invoice.customer_tax_ids = taxIdsOf(account, customer.id).map(({ type, value }) => ({ type, value }));
  for (const { local } of subscriptionOf(account, invoice)?.items.data ?? [])
    local.charged = lines.data.find(({ id }) => id === local.charged?.id) ?? local.charged;
}

/** `price` sets the amounts. By default they are worked out from the lines. */
export function newInvoice(
  account: Account,
  lines: Line[],
  fields: InvoiceFields,
  price = priceInvoice,
): Invoice {
  const customer = account.customers.get(fields.customer);
  const stamp = account.stamp("invoice", "in");
  const finalizesAt = fields.auto_advance ? account.now + HOUR : null;
  for (const id of lines.flatMap((line) => invoiceItemOf(line) || []))
    account.invoiceItems.get(id).invoice = stamp.id;
  const invoice = account.invoices.add({
    ...stamp,
    default_payment_method: null,
    description: null,
    discounts: [],
    metadata: {},
    parent: null,
    period_start: account.now,
    ...fields,
    ...totalsOf(lines),
    amount_due: 0,
    amount_paid: 0,
    amount_remaining: 0,
    attempt_count: 0,
    attempted: false,
    automatic_tax: { enabled: fields.automatic_tax, disabled_reason: null, status: null },
    automatically_finalizes_at: finalizesAt,
    collection_method: "charge_automatically",
    customer_address: null,
    customer_tax_ids: [],
    customer_email: customer.email,
    customer_name: customer.name ?? null,
    due_date: null,
    ending_balance: null,
    hosted_invoice_url: null,
    invoice_pdf: null,
    last_finalization_error: null,
    lines: wholeList(`/v1/invoices/${stamp.id}/lines`, lines),
    next_payment_attempt: finalizesAt,
    number: null,
    // As in Stripe, an invoice's own period is the one that just ended. The period being paid for is on the lines.
    period_end: account.now,
    pre_payment_credit_notes_amount: 0,
    starting_balance: customer.balance,
    status: "draft",
    status_transitions: { finalized_at: null, marked_uncollectible_at: null, paid_at: null, voided_at: null },
  });
  price(account, invoice);
  return emit(account, "invoice.created", invoice);
}

/** Stripe's answer to a renewal that it cannot tax: the invoice, the subscription and its phase go on without tax. */
function turnTaxOff(account: Account, invoice: Invoice, subscription: Subscription): void {
  invoice.automatic_tax = {
    enabled: false,
    disabled_reason: "finalization_requires_location_inputs",
    status: null,
  };
  const schedule = account.schedules.find(subscription.schedule);
  const phase = schedule?.phases.find(({ start_date }) => start_date === schedule.current_phase?.start_date);
  for (const holder of phase ? [subscription, phase] : [subscription])
    holder.automatic_tax = { enabled: false, disabled_reason: "requires_location_inputs" };
}

/**
 * Numbers the invoice and settles it against the customer's balance, where credit is negative.
 * With automatic tax and no customer address, it goes without tax or stays a draft.
 */
export function finalize(account: Account, invoice: Invoice): void {
  const customer = account.customers.get(invoice.customer);
  invoice.automatically_finalizes_at = invoice.next_payment_attempt = null;
  if (invoice.automatic_tax.enabled && !hasTaxLocation(account, customer.id)) {
    const subscription = subscriptionOf(account, invoice);
    if (!subscription || !settingsOf(account).noAddressTurnsTaxOff) {
      const { message, details } = noTaxLocation();
      invoice.automatic_tax.status = "requires_location_inputs";
      invoice.last_finalization_error = { type: "invalid_request_error", code: details.code, message };
      emit(account, "invoice.finalization_failed", invoice);
      return;
    }
    turnTaxOff(account, invoice, subscription);
  }
  invoice.last_finalization_error = null;
  recountUsage(account, invoice);
  priceInvoice(account, invoice);
  spendOnceDiscounts(account, invoice);
  invoice.starting_balance = customer.balance;
  invoice.ending_balance = customer.balance = Math.min(0, invoice.total + customer.balance);
  if (!invoice.parent && invoice.amount_due > 0 && invoice.amount_due < MINIMUM_CHARGE) {
    invoice.ending_balance = customer.balance = invoice.amount_due;
    invoice.amount_due = invoice.amount_remaining = 0;
  }
  if (invoice.amount_due > 0) openPayment(account, invoice);
  markOpen(account, invoice);
}

export function markOpen(account: Account, invoice: Invoice): void {
  const customer = account.customers.get(invoice.customer);
  invoice.number = `${customer.invoice_prefix}-${String(customer.next_invoice_sequence++).padStart(4, "0")}`;
  invoice.status = "open";
  invoice.status_transitions.finalized_at = account.now;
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
