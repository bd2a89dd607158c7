import type Stripe from "stripe";
import { stripe } from "@/lib/clients/stripe";
import { idOf } from "./access";
import { BANK_DEBITS } from "./payments";

const retrieve = (method: string | Stripe.PaymentMethod) => stripe().paymentMethods.retrieve(idOf(method));

/** Such a payment takes days, so Stripe cannot hold a change until it is paid. */
export async function paysByBankDebit(subscription: Stripe.Subscription, customer: Stripe.Customer) {
  const method = subscription.default_payment_method ?? customer.invoice_settings.default_payment_method;
  return method !== null && BANK_DEBITS.includes((await retrieve(method)).type);
}

/**
 * Makes the subscription pay with the customer's default, which is what the portal changes.
 * Checkout saves a card on the subscription, where it would win over any card that is saved later.
 */
export async function moveCardToCustomer(subscription: Stripe.Subscription, customer: Stripe.Customer) {
  const own = subscription.default_payment_method;
  if (!own) return;
  const usual = customer.invoice_settings.default_payment_method;
  const keepsUsual = usual && (await retrieve(usual)).created > (await retrieve(own)).created;
  if (!keepsUsual)
    await stripe().customers.update(customer.id, { invoice_settings: { default_payment_method: idOf(own) } });
  await stripe().subscriptions.update(subscription.id, { default_payment_method: "" });
}
