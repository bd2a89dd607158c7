import { stripe } from "@/lib/clients/stripe";
import type { By } from "@/lib/clients/supabase";
import { expire } from "./checkout-session";
import { linkedCustomer } from "./customer";
import { cancelImmediately } from "./end";
import { readCustomer } from "./read";
import { syncCustomer } from "./sync";

/** Cancels an org's subscriptions and open Checkout sessions at once, with no refund. Its invoices stay in Stripe. */
export async function closeAccount(orgId: string, by: By) {
  const customer = (await linkedCustomer(orgId))?.stripe_customer_id;
  if (!customer) return;
  if (!(await stripe().customers.retrieve(customer)).deleted) {
    // Expire these first, so that none can become a subscription after the subscriptions have been read.
    for await (const session of stripe().checkout.sessions.list({ customer, status: "open" }))
      await expire(session);
  }
  for (const subscription of (await readCustomer(customer)).subscriptions) {
    if (subscription.status === "canceled" || subscription.status === "incomplete_expired") continue;
    await cancelImmediately(orgId, subscription);
  }
  await syncCustomer(customer, by);
}
