import { invalid, requiresAction } from "../api/errors";
import { wholeList } from "../api/list";
import { mergeMetadata } from "../api/params";
import type { Customer, Invoice, Line, Subscription, Terms } from "../objects";
import { settingsOf } from "../settings";
import type { Account } from "../store/account";
import { subscriptionDefaults } from "../store/upgrade";
import { requireTaxLocation, requireTaxSetUp } from "./automatic-tax";
import { endSubscription } from "./cancellation";
import { collect } from "./collection";
import { redeemAll } from "./discounts";
import { addInvoiceItem, deleteInvoiceItem, pendingItems, pendingLines } from "./invoice-items";
import { intentOf } from "./invoice-payments";
import { draftInvoice, finalize } from "./invoices";
import { changedItems, checkPrices } from "./items";
import { creditLines } from "./lines";
import { finalUsageLines, isMetered } from "./metered";
import { defaultMethod } from "./payment-methods";
import { DAY } from "./periods";
import { reprice } from "./reprice";
import { refuseTwoKindsOfTax } from "./tax-rates";

export type PaymentBehavior =
  "allow_incomplete" | "default_incomplete" | "error_if_incomplete" | "pending_if_incomplete";

/** A new subscription, `incomplete` or `trialing`, and the draft of its first invoice. */
export function startSubscription(account: Account, customer: Customer, terms: Terms) {
  const { trial_end, trial_period_days } = terms;
  if (trial_end && trial_period_days) throw invalid("Pass only one of trial_end and trial_period_days.");
  const stamp = account.stamp("subscription", "sub");
  const subscription = account.subscriptions.add({
    ...stamp,
    ...subscriptionDefaults(),
    automatic_tax: terms.automatic_tax ?? { enabled: false, disabled_reason: null },
    billing_cycle_anchor: account.now,
    billing_mode: { type: terms.billing_mode?.type ?? "flexible", flexible: null },
    cancel_at: null,
    cancel_at_period_end: false,
    canceled_at: null,
    cancellation_details: { comment: null, feedback: null, reason: null },
    collection_method: "charge_automatically",
    currency: customer.currency ?? "",
    customer: customer.id,
    default_payment_method: null,
    description: terms.description ?? null,
    discounts: [],
    ended_at: null,
    items: wholeList(`/v1/subscription_items?subscription=${stamp.id}`, []),
    latest_invoice: null,
    metadata: mergeMetadata({}, terms.metadata),
    pause_collection: null,
    pending_update: null,
    schedule: null,
    start_date: account.now,
    status: "incomplete",
    trial_end: null,
    trial_settings: terms.trial_settings ?? { end_behavior: { missing_payment_method: "create_invoice" } },
    trial_start: null,
    local: { trialNoticeFor: null },
  });
  const items = changedItems(account, subscription, terms.items);
  refuseTwoKindsOfTax(subscription, items);
  const prices = items.map((item) => item.price);
  requireTaxSetUp(account, subscription.automatic_tax, prices);
  customer.currency = subscription.currency = checkPrices(prices);
  const amount = items.reduce(
    (all, { price, quantity }) => all + (isMetered(price) ? 0 : price.unit_amount * quantity),
    0,
  );
  subscription.discounts = redeemAll(account, subscription, terms.discounts, amount);
  const trialEnd = trial_period_days ? account.now + trial_period_days * DAY : trial_end;
  const lines = reprice(account, subscription, { items, trialEnd });
  return { subscription, invoice: draftInvoice(account, subscription, lines, "subscription_create") };
}

/** Collects a draft within the request, in the way that `payment_behavior` asks. False if it is left unpaid. */
export function collectNow(
  account: Account,
  subscription: Subscription,
  invoice: Invoice,
  behavior: PaymentBehavior = "allow_incomplete",
): boolean {
  requireTaxLocation(account, invoice.customer, invoice.automatic_tax);
  if (invoice.amount_due > 0 && behavior === "default_incomplete") {
    finalize(account, invoice);
    if (subscription.status === "active") subscription.status = "past_due";
    return false;
  }
  if (invoice.amount_due > 0 && !subscription.pause_collection && !defaultMethod(account, subscription)) {
    throw invalid(
      "This customer has no attached payment source or default payment method. Please consider adding a default payment method.",
      undefined,
      "resource_missing",
    );
  }
  const failure = collect(account, invoice);
  if (failure && behavior === "error_if_incomplete")
    throw intentOf(account, invoice)?.status === "requires_action" ? requiresAction("subscription") : failure;
  return !failure;
}

/** Invoices a change at once. Returns the invoice if it was left unpaid. */
export function invoiceChange(
  account: Account,
  subscription: Subscription,
  lines: Line[],
  behavior?: PaymentBehavior,
) {
  if (lines.length === 0) return undefined;
  const invoice = draftInvoice(account, subscription, lines, "subscription_update");
  return collectNow(account, subscription, invoice, behavior) ? undefined : invoice;
}

/** Cancels at once. Without `invoice_now` the usage so far is never billed. */
export function cancelNow(
  account: Account,
  subscription: Subscription,
  { invoice_now = false, prorate = false },
): void {
  const { id, customer, items } = subscription;
  const usage = finalUsageLines(account, subscription);
  if (prorate) {
    for (const line of items.data.flatMap((item) => creditLines(account, item, account.now)))
      addInvoiceItem(account, customer, line);
  } else if (!invoice_now) {
    for (const item of pendingItems(account, customer, id))
      if (item.proration) deleteInvoiceItem(account, item);
  }
  endSubscription(account, subscription);
  const lines = [...pendingLines(account, subscription), ...usage];
  if (invoice_now && lines.length > 0 && (prorate || !settingsOf(account).invoiceNowNeedsProrate))
    draftInvoice(account, subscription, lines, "subscription_cycle");
}
