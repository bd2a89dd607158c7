import { stripe } from "@/lib/clients/stripe";
import type { By } from "@/lib/clients/supabase";
import { expire } from "./checkout";
import { linkedCustomer } from "./customer";
import { cancelImmediately } from "./end";
import { readCustomer } from "./read";
import { syncCustomer } from "./sync";

/** Stops all that could still charge an org, at once and with no refund. Its invoices stay in Stripe. */
export async function closeAccount(orgId: string, by: By) {
  const customer = (await linkedCustomer(orgId))?.stripe_customer_id;
  if (!customer) return;
  if (!(await stripe().customers.retrieve(customer)).deleted) {
    // First, so that none of them becomes a subscription after those have been read.
    for await (const session of stripe().checkout.sessions.list({ customer, status: "open" }))
      await expire(session);
  }
  for (const subscription of (await readCustomer(customer)).subscriptions) {
    if (subscription.status === "canceled" || subscription.status === "incomplete_expired") continue;
    await cancelImmediately(orgId, subscription);
  }
  await syncCustomer(customer, by);
}
