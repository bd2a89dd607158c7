import Stripe from "stripe";
import { stripe } from "@/lib/clients/stripe";
import { priceIdsOf } from "../timeline";

/**
 * Stripe may refuse an archived price in a schedule, even one that the subscription already has.
 * If it refuses `write`, this tries once more with those prices active, and then archives them again.
 */
export async function retryWithPricesActive<T>(subscription: Stripe.Subscription, write: () => Promise<T>) {
  const { prices } = stripe();
  try {
    return await write();
  } catch (error) {
    if (!(error instanceof Stripe.errors.StripeInvalidRequestError)) throw error;
    const named = await Promise.all([...new Set(priceIdsOf(subscription))].map((id) => prices.retrieve(id)));
    const archived = named.filter(({ active }) => !active);
    if (archived.length === 0) throw error;
    try {
      for (const { id } of archived) await prices.update(id, { active: true });
      return await write();
    } finally {
      for (const { id } of archived) await prices.update(id, { active: false });
    }
  }
}
