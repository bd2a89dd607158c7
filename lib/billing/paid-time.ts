import type Stripe from "stripe";
import { invoicesOf, isLive } from "./access";
import { type Invoice, newestFirst, prepaidLines } from "./payments";
import type { GrantPeriod, Prices } from "./timeline";

// The access that paid invoices have bought. It matters when the subscription itself gives none, because it is unpaid
// or has ended.

/** If less than this is left of an invoice's period when it is paid late, the payment buys a whole new period. */
const MIN_REMAINING_SECONDS = 2 * 86_400;

type PaidGrantPeriod = GrantPeriod & { to: number; length: number };

const stillPaid = ({ status, payment }: Invoice) => status === "paid" && !payment?.disputeLost;

/** The plan and the add-ons that were last paid for, each until the end of the period that was paid for. */
export function paidGrantPeriods(invoices: Invoice[], prices: Prices): PaidGrantPeriod[] {
  const grantPeriods = new Map<string, PaidGrantPeriod | null>();
  for (const invoice of newestFirst(invoices).filter(stillPaid)) {
    const chargesFirst = prepaidLines(invoice).sort((a, b) => Number(b.amount > 0) - Number(a.amount > 0));
    for (const { price, amount, quantity, period } of chargesFirst) {
      const terms = prices.get(price);
      if (!terms || amount === 0) continue;
      const source = terms.kind === "plan" ? "plan" : "addon";
      const slot = source === "plan" ? "" : terms.key;
      if (grantPeriods.has(slot)) continue;
      const item = { ...terms, quantity: source === "plan" ? 1 : (quantity ?? 1) };
      const length = period.end - period.start;
      // Time that was credited back is no longer paid for.
      grantPeriods.set(slot, amount < 0 ? null : { source, item, from: null, to: period.end, length });
    }
  }
  return [...grantPeriods.values()].filter((grant) => grant !== null);
}

/**
 * How much of an ended subscription's invoice is for a plan or add-ons, with their share of tax and discounts. The
 * rest is owed for what was used. It is 0 for a final invoice, and for an invoice with a due date whose period was
 * served in full.
 */
export function planCharge({ ended_at }: Stripe.Subscription, invoice: Invoice, prices: Prices): number {
  if (!ended_at || invoice.created >= ended_at) return 0;
  const sum = (lines: { amount: number }[]) => lines.reduce((total, { amount }) => total + amount, 0);
  const ahead = prepaidLines(invoice).filter(
    ({ price, period }) => prices.has(price) && (!invoice.due_date || period.end > ended_at),
  );
  if (sum(ahead) <= 0) return 0;
  const share = sum(ahead) / Math.max(sum(ahead), sum(invoice.lines.data));
  return Math.max(0, Math.round(invoice.total * share) - invoice.pre_payment_credit_notes_amount);
}

const paidAt = (invoice: Invoice) => invoice.status_transitions.paid_at ?? 0;

export const paidAfterEnd = ({ ended_at }: Stripe.Subscription, invoice: Invoice) =>
  invoice.status === "paid" && invoice.amount_due > 0 && Boolean(ended_at && paidAt(invoice) > ended_at);

/**
 * The invoices for a plan that were paid after their subscription had ended, each with the access that it buys. If
 * another subscription was running by then, it buys none, and `credit` says to put it on the customer's balance.
 */
export function latePayments(subscriptions: Stripe.Subscription[], invoices: Invoice[], prices: Prices) {
  const isRunning = (second: number) =>
    subscriptions.some(
      (each) =>
        each.start_date <= second &&
        (isLive(each) || (each.status === "canceled" && second < (each.ended_at ?? 0))),
    );
  const late = subscriptions
    .flatMap((subscription) =>
      invoicesOf(subscription, invoices).map((invoice) => ({ subscription, invoice })),
    )
    .filter(({ subscription, invoice }) => paidAfterEnd(subscription, invoice))
    .filter(({ invoice }) => stillPaid(invoice) && !invoice.payment?.refunded)
    .map((each) => ({ ...each, amount: planCharge(each.subscription, each.invoice, prices) }))
    .filter(({ amount }) => amount > 0)
    .sort((a, b) => paidAt(a.invoice) - paidAt(b.invoice) || a.invoice.created - b.invoice.created);

  // Two late payments buy one period after the other.
  let coveredUntil = 0;
  return late.map((each) => {
    const at = paidAt(each.invoice);
    const credit = isRunning(at);
    const from = Math.max(at, coveredUntil);
    const grantPeriods = (credit ? [] : paidGrantPeriods([each.invoice], prices)).map((grant) => ({
      ...grant,
      from: from > at ? from : null,
      to: grant.to - from >= MIN_REMAINING_SECONDS ? grant.to : from + grant.length,
    }));
    coveredUntil = Math.max(coveredUntil, ...grantPeriods.map(({ to }) => to));
    return { ...each, at, credit, grantPeriods };
  });
}

/**
 * The paid time that an org keeps after Stripe cancels its subscription for a failed payment. For example, a paid
 * year runs to its end though an unpaid usage invoice ended the subscription.
 */
export function keptAfterEnd(
  subscription: Stripe.Subscription,
  all: Invoice[],
  prices: Prices,
): PaidGrantPeriod[] {
  const { cancellation_details, ended_at } = subscription;
  if (!ended_at || cancellation_details?.reason !== "payment_failed") return [];
  // There is no subscription left to cancel, so a full refund is the way to end this time.
  const kept = invoicesOf(subscription, all).filter(
    (invoice) => !paidAfterEnd(subscription, invoice) && !invoice.payment?.refunded,
  );
  return paidGrantPeriods(kept, prices).filter(({ to }) => to > ended_at);
}
