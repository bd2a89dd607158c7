import type Stripe from "stripe";
import { invoicesOf, isLive } from "./access";
import { type Invoice, newestFirst, prepaidLines } from "./payments";
import type { GrantPeriod, Prices } from "./timeline";

// What paid invoices have bought. It counts where a subscription's own items give nothing: it is unpaid, or has ended.

/** A late payment that would buy less than this of its own period buys a whole period instead. */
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
 * How much of an ended subscription's invoice is for a plan or add-on, with its share of tax and discounts.
 * The rest is owed for what was used, as is all of a final invoice, and of a sent one whose period was served.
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
 * The payments for a plan that came after its subscription had ended, and the time that each buys.
 * One that came while another subscription was running buys no time, and is to be credited.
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

/** A subscription that Stripe cancels over one invoice keeps what earlier ones paid for, such as the rest of a year. */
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
