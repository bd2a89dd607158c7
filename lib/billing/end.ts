import type Stripe from "stripe";
import { stripe } from "@/lib/clients/stripe";
import { meteredItems } from "./overage/item";
import { closeOverage, reportOverage } from "./overage/report";
import { invoicePendingItems, pendingItems } from "./pending-items";

/** Cancels at once. Stripe would drop the usage and the seats that await an invoice, so they get a last one. */
export async function cancelImmediately(orgId: string, subscription: Stripe.Subscription): Promise<void> {
  const metered = meteredItems(subscription).length > 0;
  if (metered) await reportOverage(orgId);
  const invoice_now = metered || (await pendingItems(subscription)).length > 0;
  const ended = await stripe().subscriptions.cancel(subscription.id, { invoice_now });
  // That invoice can lack some of it, such as usage that Stripe was still adding up.
  if (metered) await closeOverage(orgId, ended);
  if (invoice_now) await invoicePendingItems(ended);
}
