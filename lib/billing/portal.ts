import type Stripe from "stripe";
import { stripe } from "@/lib/clients/stripe";
import type { By } from "@/lib/clients/supabase";
import { env } from "@/lib/env";
import { isLive } from "./access";
import { REASON_KEYS } from "./cancellations";
import { ensureCustomer } from "./customer";
import { moveCardToCustomer } from "./payment-method";
import { readCustomer } from "./read";
import { syncOrg } from "./sync";

/**
 * Our portal switches no plans: the app does that, because it shows what a downgrade takes away and holds it
 * until the period's end.
 */
export const PORTAL_FEATURES = {
  customer_update: { enabled: true, allowed_updates: ["name", "email", "address", "tax_id"] },
  invoice_history: { enabled: true },
  payment_method_update: { enabled: true },
  subscription_cancel: {
    enabled: true,
    mode: "at_period_end",
    cancellation_reason: { enabled: true, options: REASON_KEYS },
  },
  subscription_update: { enabled: false },
} satisfies Stripe.BillingPortal.ConfigurationCreateParams.Features;

/**
 * Creates a session of Stripe's customer portal and returns its URL. There an owner changes the card, cancels and
 * finds invoices. It creates the org's Stripe customer if needed. Throws `not_found` if there is no such org.
 */
export async function openPortal(
  orgId: string,
  by: By = { actor: "system", cause: "portal" },
): Promise<string> {
  // The customer may have been deleted in Stripe without our hearing of it.
  await syncOrg(orgId, by);
  const { customer, subscriptions } = await readCustomer(await ensureCustomer(orgId, { by }));
  const live = subscriptions.find(isLive);
  if (live && !customer.deleted) await moveCardToCustomer(live, customer);
  const session = await stripe().billingPortal.sessions.create({
    customer: customer.id,
    configuration: await ensureConfiguration(),
    return_url: `${env().APP_URL}/billing?org=${orgId}`,
  });
  return session.url;
}

/** The configuration that the app made for itself, if it has opened a portal before. */
export async function findPortalConfiguration(): Promise<Stripe.BillingPortal.Configuration | undefined> {
  for await (const configuration of stripe().billingPortal.configurations.list({ active: true, limit: 100 }))
    if (configuration.metadata?.made_by === "tollgate") return configuration;
}

/** Stripe opens no portal until a configuration exists. */
async function ensureConfiguration(): Promise<string> {
  const { id } =
    (await findPortalConfiguration()) ??
    (await stripe().billingPortal.configurations.create({
      metadata: { made_by: "tollgate" },
      features: PORTAL_FEATURES,
    }));
  return id;
}
