import type Stripe from "stripe";
import { stripe } from "@/lib/clients/stripe";
import { db } from "@/lib/clients/supabase";
import { idOf } from "../access";
import { currentSubscription } from "../subscription";

/**
 * Looks up an upgrade that is waiting for its payment. Returns the `url` of its invoice page, or undefined if there
 * is none. `needsConfirmation` is true if the card was not declined, and the bank only wants the owner to confirm the
 * payment there (3-D Secure).
 */
export async function unpaidUpgrade(orgId: string) {
  const stored = await currentSubscription(db(), orgId);
  if (!stored) return undefined;
  return readUnpaidInvoice(await stripe().subscriptions.retrieve(stored.stripe_subscription_id));
}

export async function readUnpaidInvoice({ pending_update, latest_invoice }: Stripe.Subscription) {
  if (!pending_update || !latest_invoice) return undefined;
  const { hosted_invoice_url, payments } = await stripe().invoices.retrieve(idOf(latest_invoice), {
    expand: ["payments.data.payment.payment_intent"],
  });
  const needsConfirmation = (payments?.data ?? []).some(
    ({ payment: { payment_intent: intent } }) =>
      typeof intent === "object" && intent.status === "requires_action",
  );
  return hosted_invoice_url ? { url: hosted_invoice_url, needsConfirmation } : undefined;
}
