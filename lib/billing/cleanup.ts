import Stripe from "stripe";
import { stripe } from "@/lib/clients/stripe";
import { log } from "@/lib/runtime/log";
import { accessOf, invoicesOf, isLive } from "./access";
import { discountsOn, pricedLinesOf, totalAfter } from "./discounts";
import { latePayments, planCharge } from "./paid-time";
import { type Invoice, isPayable } from "./payments";
import type { StripeCustomerState } from "./state";
import type { Prices } from "./timeline";
import { firstDebitFailed } from "./unpaid";

// The corrections that a sync makes in Stripe, so that nobody pays for access that they do not get. Each is safe to
// apply twice.

/**
 * A late payment, bounced debit or cancellation older than this may have been settled by hand, so it raises an alert
 * and is not corrected.
 */
export const LATE_PAYMENT_DAYS = 90;

export const isRecent = (second: number | null, now: number) =>
  second !== null && second > now - LATE_PAYMENT_DAYS * 86_400;

export type Fix = { detail: string; apply: () => Promise<unknown> };

/**
 * How much of an ended subscription's unpaid invoice is for time that will not be served. It is 0 for an invoice with
 * a due date (`send_invoice`), which you collect yourself.
 */
export function amountToWaive(subscription: Stripe.Subscription, invoice: Invoice, prices: Prices): number {
  const leaveAlone =
    !isPayable(invoice) || invoice.payment?.processing || invoice.due_date || invoice.lines.has_more;
  return leaveAlone ? 0 : planCharge(subscription, invoice, prices);
}

export function fixesFor(
  { customer, subscriptions, invoices }: StripeCustomerState,
  prices: Prices,
  now: number,
): Fix[] {
  const cancellations = subscriptions
    .filter((each) => isLive(each) && isRecent(each.created, now) && firstDebitFailed(each, invoices))
    .map(({ id }) => ({
      detail: `The first debit of ${id} failed, and it was left running.`,
      apply: () => stripe().subscriptions.cancel(id),
    }));
  const waivers = subscriptions
    .filter(({ ended_at }) => isRecent(ended_at, now))
    .flatMap((subscription) =>
      invoicesOf(subscription, invoices).flatMap((invoice) => {
        const amount = amountToWaive(subscription, invoice, prices);
        const detail = `Invoice ${invoice.id} still charged for a subscription that has ended.`;
        return amount > 0 ? { detail, apply: () => waive(invoice, amount) } : [];
      }),
    );
  const credits = latePayments(subscriptions, invoices, prices)
    .filter(({ credit, invoice, at }) => credit && !invoice.credited && isRecent(at, now))
    .map(({ invoice, amount }) => ({
      detail: `Invoice ${invoice.id} was paid after its subscription had been replaced, and was not credited.`,
      apply: () => creditBalance(customer.id, invoice, amount),
    }));
  const freeTrials = subscriptions
    .filter((each) => each.status === "trialing" && isMadeFreeByCode(each))
    .filter((each) => !customer.deleted && !accessOf(each, customer, invoices).hasCard)
    .filter(({ trial_settings }) => trial_settings?.end_behavior.missing_payment_method === "cancel")
    .map(({ id }) => ({
      detail: `${id} would end with its trial for want of a card, though a code leaves nothing to pay.`,
      apply: () => startWithoutCard(id),
    }));
  return [...cancellations, ...waivers, ...credits, ...freeTrials];
}

/** As when a code for 100% is typed on Stripe's page, where the trial was already part of the session. */
const isMadeFreeByCode = (subscription: Stripe.Subscription) =>
  subscription.discounts?.some((each) => typeof each === "object" && each.promotion_code) &&
  totalAfter(pricedLinesOf(subscription), discountsOn(subscription)) === 0;

const startWithoutCard = (id: string) =>
  stripe().subscriptions.update(id, {
    trial_end: "now",
    trial_settings: { end_behavior: { missing_payment_method: "create_invoice" } },
  });

export async function applyFixes(fixes: Fix[]): Promise<void> {
  for (const { detail, apply } of fixes) {
    await apply().catch((error: unknown) => {
      // It was paid, or fixed by another sync, since it was read. Reconciliation reports any other cause.
      if (!(error instanceof Stripe.errors.StripeInvalidRequestError)) throw error;
      log("warn", "Stripe refused a correction", { detail, error });
    });
  }
}

/** Voids the invoice. If it also bills for usage, a credit note removes only the plan's part. */
function waive({ id, amount_remaining }: Invoice, amount: number) {
  if (amount >= amount_remaining) return stripe().invoices.voidInvoice(id);
  return stripe().creditNotes.create(
    { invoice: id, amount, memo: "The subscription has ended, so its plan is not charged." },
    { idempotencyKey: `withdraw:${id}:${amount}` },
  );
}

function creditBalance(customer: string, { id, number, currency }: Invoice, amount: number) {
  return stripe().customers.createBalanceTransaction(
    customer,
    { amount: -amount, currency, description: `Late payment of ${number}`, metadata: { late_invoice: id } },
    { idempotencyKey: `credit:${id}` },
  );
}
