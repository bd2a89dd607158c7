import Stripe from "stripe";
import { expire, sessionParams } from "@/lib/billing/checkout-session";
import { stripe } from "@/lib/clients/stripe";
import { db, rows } from "@/lib/clients/supabase";
import { currentCatalog } from "@/lib/entitlements/catalog";
import { env } from "@/lib/env";
import { type Finding, fault, ok } from "./finding";
import { stripeMode } from "./variables";

const { StripeInvalidRequestError, StripePermissionError } = Stripe.errors;

/** Opens a Checkout session and expires it. Some account settings show up only when Stripe refuses a session. */
export async function checkCheckout(): Promise<Finding[]> {
  if (stripeMode() !== "test") return [ok("It is tried only with a test key. Open it once yourself.")];
  const onSale = db().from("offers").select("price_id, billing_interval").not("price_id", "is", null);
  const [offer] = await rows(onSale.order("plan_version_id").order("billing_interval").limit(1));
  if (!offer?.price_id) return [ok("No plan is on sale.")];
  try {
    const params = sessionParams(await currentCatalog(), {
      mode: offer.billing_interval === "once" ? "payment" : "subscription",
      line_items: [{ price: offer.price_id, quantity: 1 }],
      success_url: `${env().APP_URL}/billing`,
    });
    await expire(await stripe().checkout.sessions.create(params));
    return [ok("Stripe opened a session, which was then expired.")];
  } catch (error) {
    if (!(error instanceof StripeInvalidRequestError || error instanceof StripePermissionError)) throw error;
    return [
      fault(`Stripe refuses to open Checkout: ${error.message}`, "Put that right in Stripe's dashboard."),
    ];
  }
}
