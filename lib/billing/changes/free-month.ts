import { isStripeOut, stripe } from "@/lib/clients/stripe";
import { db, rows } from "@/lib/clients/supabase";
import { conflict } from "@/lib/http/problem";
import type { Discount } from "../discounts";
import { paysByBankDebit } from "../payment-method";
import { explainRefusedCode } from "../promotion-codes";
import { explainMissingAddress } from "../tax/address";
import { chargeNow } from "./charge";
import type { Upgrade } from "./decide";
import { discountedTotal, type LineItems } from "./lines";
import type { LiveSubscription } from "./live-subscription";
import { releaseOwnSchedule } from "./schedule";
import { itemChanges, redeeming } from "./upgrade";

// A "free month" is time that support gives a paying subscriber by moving `trial_end`. Stripe treats it as a trial
// and prorates nothing, and ending the trial would forfeit both the gift and the time already paid for. So an upgrade
// during one is charged on a separate invoice.

/**
 * The price difference, prorated over the paid time that is left. With half of a paid month left, going from $20 to
 * $50 costs $15. The free time after that costs nothing.
 */
function priceDifference(live: LiveSubscription, { target, code }: Upgrade, from: number): number {
  const { held, periodEnd, paidInvoices, discounts } = live;
  const lines = paidInvoices.flatMap((invoice) => invoice.lines.data);
  const paidUntil = Math.max(
    from,
    ...lines.filter(({ amount }) => amount > 0).map(({ period }) => period.end),
  );

  const { interval } = held.plan;
  const start = new Date(paidUntil * 1000);
  start.setUTCMonth(start.getUTCMonth() - (interval === "year" ? 12 : 1));
  const share = (Math.min(paidUntil, periodEnd) - from) / (paidUntil - start.getTime() / 1000);
  // A discount that applies once is kept for the next renewal.
  const price = (lineItems: LineItems, some: Discount[]) =>
    discountedTotal(
      lineItems,
      some.filter(({ duration }) => duration !== "once"),
      interval,
    );
  const difference = price(target, code ? [code.discount] : discounts) - price(held, discounts);
  return Math.max(0, Math.round(difference * Math.min(1, share)));
}

/**
 * The most that an upgrade charges: the prorated difference, with tax at the rate of its other invoices. Throws a
 * conflict if a bank debit would pay it. The invoice is not the subscription's, so a bounced debit would not take the
 * upgrade away.
 */
export async function priceInFreeMonth(live: LiveSubscription, change: Upgrade, from: number) {
  const amount = priceDifference(live, change, from);
  if (amount > 0 && (await paysByBankDebit(live.subscription, live.customer)))
    throw conflict(
      "Until your plan renews, this change can only be paid by card. Save one under Manage billing, or contact us.",
    );
  // The preview also finds out, before anything is charged, whether Stripe takes the code.
  const next = change.code || live.tax ? [await previewRenewal(live, change)] : [];
  const last = [...next, ...live.paidInvoices].find(
    ({ total_excluding_tax }) => (total_excluding_tax ?? 0) > 0,
  );
  const [gross, net] = [last?.total ?? 1, last?.total_excluding_tax ?? 1];
  if (live.tax?.behavior === "inclusive")
    return { dueNow: amount, ifConfirmedNow: amount, tax: amount - Math.round((amount * net) / gross) };
  const dueNow = Math.ceil((amount * gross) / net);
  // Tax is rounded on each invoice, so its rate is not known to the cent.
  const most = dueNow > amount ? Math.ceil(dueNow * 1.001) + 1 : dueNow;
  return { dueNow: most, ifConfirmedNow: most, tax: most - amount, isUpperBound: most > amount };
}

const previewRenewal = (live: LiveSubscription, change: Upgrade) =>
  stripe()
    .invoices.createPreview({
      subscription: live.subscription.id,
      subscription_details: { items: itemChanges(live, change.target), proration_behavior: "none" },
      ...redeeming(change),
    })
    .catch(explainRefusedCode)
    .catch(explainMissingAddress);

type Payment = { prorationDate: number; dueNow: number };

/** Charges the difference, then applies the change and keeps `trial_end`. Throws a conflict if the card does not pay. */
export async function upgradeInFreeMonth(live: LiveSubscription, change: Upgrade, payment: Payment) {
  try {
    return await chargeAndApply(live, change, payment);
  } catch (error) {
    if (payment.dueNow > 0 && isStripeOut(error)) await alertUnknownOutcome(live, payment);
    throw error;
  }
}

function alertUnknownOutcome({ orgId, subscription }: LiveSubscription, { prorationDate }: Payment) {
  return rows(
    db().rpc("raise_alert", {
      alert_key: `upgrade_in_doubt:${subscription.id}:${prorationDate}`,
      alert_kind: "upgrade_in_doubt",
      alert_message: `Stripe failed during an upgrade of ${subscription.id} in a free month. If its invoice was paid, the customer should have either the upgrade or that amount on their balance.`,
      org: orgId,
    }),
  );
}

async function chargeAndApply(live: LiveSubscription, change: Upgrade, payment: Payment) {
  const { subscription, customer } = live;
  const amount = priceDifference(live, change, payment.prorationDate);
  const description = "Your change, for the rest of the time that you had paid for";
  const invoice =
    amount > 0 ? await chargeNow(live, { amount, description, atMost: payment.dueNow }) : undefined;
  try {
    await releaseOwnSchedule(live);
    await stripe().subscriptions.update(subscription.id, {
      items: itemChanges(live, change.target),
      ...redeeming(change),
      proration_behavior: "none",
    });
  } catch (error) {
    // The payment goes on their balance, where it pays for the next attempt.
    if (invoice)
      await stripe().customers.createBalanceTransaction(customer.id, {
        amount: -invoice.total,
        currency: invoice.currency,
      });
    throw error;
  }
  return invoice?.status === "open" ? "processing" : "paid";
}
