import type Stripe from "stripe";
import { stripe } from "@/lib/clients/stripe";
import { givesAccess } from "../access";
import type { Prices } from "../timeline";

// A pending update cannot delete an item, so an upgrade sets the quantity of an add-on that it drops to 0.
// Left there, it would go on renewing monthly beside a yearly plan.

export async function deleteItems({ id }: Stripe.Subscription, items: Stripe.SubscriptionItem[]) {
  if (items.length === 0) return;
  await stripe().subscriptions.update(id, {
    items: items.map((item) => ({ id: item.id, deleted: true })),
    proration_behavior: "none",
  });
}

/**
 * The fixes that delete such items. A sync applies them, because an upgrade can be paid hours after it was requested.
 */
export const emptiedItemFixes = (subscriptions: Stripe.Subscription[], prices: Prices) =>
  subscriptions.flatMap((each) => {
    const items = each.items.data.filter(
      ({ price, quantity }) => quantity === 0 && prices.get(price.id)?.kind === "addon",
    );
    if (items.length === 0 || !givesAccess(each) || each.pending_update || each.schedule) return [];
    return { detail: `${each.id} kept an add-on with no quantity.`, apply: () => deleteItems(each, items) };
  });
