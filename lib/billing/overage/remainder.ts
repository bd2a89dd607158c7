import type Stripe from "stripe";
import { stripe } from "@/lib/clients/stripe";
import { db, rows } from "@/lib/clients/supabase";
import { currentCatalog } from "@/lib/entitlements/catalog";
import { idOf, isLive } from "../access";
import { invoiceItemTax } from "../tax/prices";
import { chargeFor } from "./item";
import { type Period, seconds } from "./report-meter";

/**
 * Adds an invoice item for the difference between a period's charge in the ledger and what its invoices billed,
 * and returns its amount. It adds one item, however often it is called.
 */
export async function billRemainder(period: Period, subscription: Stripe.Subscription, invoiced: number) {
  const { id, customer, capability, period_start, period_end, stamp } = period;
  const { units, overage_terms: rate } = await rows(
    db().from("overage_periods").select("units, overage_terms (price, per)").eq("id", id).single(),
  );
  const amount = rate ? chargeFor(units, rate) - invoiced : 0;
  // An overcharge cannot be credited on a later invoice if the subscription has ended, or if it has Stripe Tax, which
  // takes no negative item. An operator is alerted to refund it.
  if (amount === 0 || (amount < 0 && (!isLive(subscription) || subscription.automatic_tax.enabled))) return 0;

  const since = { customer, created: { gte: seconds(stamp) }, limit: 100 };
  for await (const item of stripe().invoiceItems.list(since))
    if (item.metadata?.tollgate_overage_period === String(id)) return item.amount;

  const name = (await currentCatalog()).capabilities[capability]?.name ?? capability;
  const metered = subscription.items.data.find(({ price }) => price.metadata.tollgate_meter === capability);
  await stripe().invoiceItems.create(
    {
      customer,
      ...(isLive(subscription) && { subscription: subscription.id }),
      amount,
      currency: subscription.currency,
      description: `${name}, pay as you go: ${amount > 0 ? "usage not yet billed" : "usage billed in excess"}`,
      period: { start: seconds(period_start), end: Math.floor(seconds(period_end)) },
      metadata: { tollgate_overage_period: id },
      ...(metered?.tax_rates?.length
        ? { tax_rates: metered.tax_rates.map(idOf) }
        : await invoiceItemTax(subscription)),
    },
    { idempotencyKey: `overage:${customer}:${id}` },
  );
  return amount;
}
