import type Stripe from "stripe";
import { stripe } from "@/lib/clients/stripe";
import { isLive } from "../access";
import { readCustomer } from "../read";
import type { StripeCustomerState } from "../state";
import { idOf } from "../stripe-objects";
import { USES_TOP_UPS, usesTopUps } from "./invoices";

/** The id of the payment method that top-ups are charged to: the subscription's own, or else the customer's default. */
export function savedCard({ customer, subscriptions }: Omit<StripeCustomerState, "invoices">) {
  if (customer.deleted) return undefined;
  const method =
    subscriptions.find(isLive)?.default_payment_method ??
    customer.invoice_settings.default_payment_method ??
    customer.default_source;
  return method ? idOf(method) : undefined;
}

/** Returns the customer's saved card, if any, and marks the customer so that syncs read its top-ups. */
export async function prepareCustomer(id: string) {
  const read = await readCustomer(id);
  const card = savedCard(read);
  if (card && !usesTopUps(read.customer))
    await stripe().customers.update(id, { metadata: { [USES_TOP_UPS]: "true" } });
  return card;
}

/** Whether Stripe Tax can tell where the customer is. A card that was saved in the portal may come with no address. */
export async function hasTaxLocation(id: string) {
  const customer: Stripe.Customer | Stripe.DeletedCustomer = await stripe().customers.retrieve(id, {
    expand: ["tax"],
  });
  return !customer.deleted && customer.tax?.automatic_tax !== "unrecognized_location";
}
