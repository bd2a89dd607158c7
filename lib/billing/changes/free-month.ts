import { stripe } from "@/lib/clients/stripe";
import { idOf } from "../access";
import { type Contract, itemFor } from "./contract";
import { type Basket, totalOf } from "./lines";
import { releaseSpentSchedule } from "./schedule";
import { itemChanges } from "./upgrade";

// Support gives a subscriber free time by moving `trial_end`. Stripe prorates nothing in a trial, and ending it
// would forfeit both the gift and the time that was paid for.

/** The difference in price for what is left of the time that was paid for. The gift after it stays free. */
export function priceInFreeMonth(contract: Contract, target: Basket, from: number): number {
  const { subscription, held, periodEnd, paidInvoices } = contract;
  const lines = paidInvoices.flatMap((invoice) => invoice.lines.data);
  // Unless support turned proration off, Stripe credited that time when the gift began.
  if (lines.some(({ amount, period }) => amount < 0 && period.start === subscription.trial_start)) return 0;
  const paidUntil = Math.max(
    from,
    ...lines.filter(({ amount }) => amount > 0).map(({ period }) => period.end),
  );

  const { interval } = held.plan;
  const start = new Date(paidUntil * 1000);
  start.setUTCMonth(start.getUTCMonth() - (interval === "year" ? 12 : 1));
  const share = (Math.min(paidUntil, periodEnd) - from) / (paidUntil - start.getTime() / 1000);
  return Math.max(0, Math.round((totalOf(target, interval) - totalOf(held)) * Math.min(1, share)));
}

/** Applies the change at once, keeps `trial_end`, and adds `amount` to the next invoice. */
export async function upgradeInFreeMonth(contract: Contract, target: Basket, amount: number): Promise<void> {
  const { subscription, customer, held } = contract;
  await releaseSpentSchedule(contract);
  await stripe().subscriptions.update(subscription.id, {
    items: itemChanges(contract, target),
    proration_behavior: "none",
  });
  if (amount === 0) return;
  const taxRates = itemFor(contract, held.plan)?.tax_rates ?? [];
  await stripe().invoiceItems.create({
    customer: customer.id,
    subscription: subscription.id,
    amount,
    currency: subscription.currency,
    description: "Your change, for the rest of the time that you had paid for",
    ...(taxRates.length > 0 && { tax_rates: taxRates.map(idOf) }),
  });
}
