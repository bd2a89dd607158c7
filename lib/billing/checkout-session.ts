import Stripe from "stripe";
import type { Catalog } from "@/lib/catalog";
import { stripe } from "@/lib/clients/stripe";
import { env } from "@/lib/env";
import type { CheckoutContext } from "@/lib/settings";
import { applyCheckoutSetting } from "./checkout-setting";

type Params = Stripe.Checkout.SessionCreateParams;

/** What every session has: the catalog's tax, codes and currency, and links to the terms. `note` is shown above them. */
export function sessionParams(catalog: Catalog, given: Params, note?: string): Params {
  const { tax, promotionCodes, localCurrency } = catalog;
  const { APP_URL } = env();
  const terms = `By continuing you agree to our [terms](${APP_URL}/terms) and [privacy policy](${APP_URL}/privacy).`;
  return {
    ...given,
    // Some Stripe accounts default to Managed Payments, in which Stripe is the seller and every product needs a tax code.
    managed_payments: { enabled: false },
    custom_text: { submit: { message: note ? `${note} ${terms}` : terms } },
    ...(tax && {
      automatic_tax: { enabled: true },
      tax_id_collection: { enabled: true },
      ...(given.customer && { customer_update: { address: "auto", name: "auto" } }),
      ...(given.mode === "payment" && { invoice_creation: { enabled: true } }),
    }),
    // Stripe takes a code from us or from the buyer, but not both.
    ...(promotionCodes && !given.discounts && { allow_promotion_codes: true }),
    ...(localCurrency !== undefined && { adaptive_pricing: { enabled: localCurrency } }),
  };
}

/** Creates a Checkout session, after the `checkout` setting has had the last word. */
export const createSession = async (params: Params, context: CheckoutContext) =>
  stripe().checkout.sessions.create(await applyCheckoutSetting(params, context));

export async function expire({ id }: Stripe.Checkout.Session): Promise<void> {
  try {
    await stripe().checkout.sessions.expire(id);
  } catch (error) {
    // Stripe refuses if the session was paid, or expired by another caller, since it was listed.
    const refused = error instanceof Stripe.errors.StripeInvalidRequestError;
    if (!refused || (await stripe().checkout.sessions.retrieve(id)).status === "open") throw error;
  }
}
