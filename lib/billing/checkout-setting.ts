import type Stripe from "stripe";
import { settings } from "@/lib/runtime/settings";
import type { CheckoutContext } from "@/lib/settings";

type Params = Stripe.Checkout.SessionCreateParams;

/**
 * Passes a session's parameters through the `checkout` setting. Throws if that changes one by which a payment is
 * matched to its org and to what was bought, because the customer would pay and get nothing.
 */
export async function applyCheckoutSetting(params: Params, context: CheckoutContext): Promise<Params> {
  const result: Params | undefined = await settings().checkout(structuredClone(params), context);
  if (!result) throw new Error("`checkout` in tollgate.config.ts must return the session's parameters.");
  const changed = [
    ...(["mode", "customer"] as const).filter((name) => result[name] !== params[name]),
    ...Object.entries(params.metadata ?? {})
      .filter(([key, value]) => result.metadata?.[key] !== value)
      .map(([key]) => `metadata.${key}`),
  ];
  if (changed.length > 0)
    throw new Error(
      `\`checkout\` in tollgate.config.ts must leave these as they are: ${changed.join(", ")}.`,
    );
  return result;
}
