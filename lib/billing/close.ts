import { stripe } from "@/lib/clients/stripe";
import type { By } from "@/lib/clients/supabase";
import { expire } from "./checkout-session";
import { linkedCustomer } from "./customer";
import { cancelImmediately } from "./end";
import { readCustomer } from "./read";
import { syncCustomer } from "./sync";
import { closeAttempt, openAttempt } from "./top-ups/close";
import { stopTopUp, topUpsOf } from "./top-ups/settings";

/** Cancels an org's subscriptions, top-ups and open Checkout sessions at once, with no refund. Its invoices stay in Stripe. */
export async function closeAccount(orgId: string, by: By) {
  const customer = (await linkedCustomer(orgId))?.stripe_customer_id;
  if (!customer) return;
  for (const { capability } of await topUpsOf(orgId)) await stopTopUp({ orgId, capability, by });
  const attempt = await openAttempt(orgId);
  if (attempt) await closeAttempt(attempt, by, "cancelled");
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
