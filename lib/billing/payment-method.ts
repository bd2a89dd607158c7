import type Stripe from "stripe";
import { stripe } from "@/lib/clients/stripe";
import { idOf } from "./access";
import { BANK_DEBITS } from "./payments";

const retrieve = (method: string | Stripe.PaymentMethod) => stripe().paymentMethods.retrieve(idOf(method));

/** Whether the subscription pays by bank debit. That takes days, so an upgrade cannot wait for its payment. */
export async function paysByBankDebit(subscription: Stripe.Subscription, customer: Stripe.Customer) {
  const method = subscription.default_payment_method ?? customer.invoice_settings.default_payment_method;
  return method !== null && BANK_DEBITS.includes((await retrieve(method)).type);
}

/**
 * Makes the subscription pay with the customer's default, which is what the portal changes.
 * Checkout saves a card on the subscription, where it would win over any card that is saved later.
 */
export async function moveCardToCustomer(subscription: Stripe.Subscription, customer: Stripe.Customer) {
  const onSubscription = subscription.default_payment_method;
  if (!onSubscription) return;
  const onCustomer = customer.invoice_settings.default_payment_method;
  const customerHasNewer =
    onCustomer && (await retrieve(onCustomer)).created > (await retrieve(onSubscription)).created;
  if (!customerHasNewer)
    await stripe().customers.update(customer.id, {
      invoice_settings: { default_payment_method: idOf(onSubscription) },
    });
  await stripe().subscriptions.update(subscription.id, { default_payment_method: "" });
}
