import type Stripe from "stripe";
import { stripe } from "@/lib/clients/stripe";
import type { CancelReason } from "./cancellations";
import { meteredItems } from "./overage/item";
import { closeOverage, reportOverage } from "./overage/report";
import { invoicePendingItems, pendingItems } from "./pending-items";

/** Cancels at once, with a final invoice for unbilled usage and seats, which Stripe would otherwise drop. */
export async function cancelImmediately(
  orgId: string,
  subscription: Stripe.Subscription,
  reason?: CancelReason,
): Promise<void> {
  const metered = meteredItems(subscription).length > 0;
  if (metered) await reportOverage(orgId);
  const invoice_now = metered || (await pendingItems(subscription)).length > 0;
  const ended = await stripe().subscriptions.cancel(subscription.id, {
    invoice_now,
    cancellation_details: reason,
  });
  // The final invoice can miss some charges, such as usage that Stripe had not summed yet. Bill those separately.
  if (metered) await closeOverage(orgId, ended);
  if (invoice_now) await invoicePendingItems(ended);
}
