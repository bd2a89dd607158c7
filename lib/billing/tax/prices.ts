import type Stripe from "stripe";
import type { Tax } from "@/lib/catalog";
import { allRows } from "@/lib/clients/paging";
import { stripe } from "@/lib/clients/stripe";
import { db } from "@/lib/clients/supabase";
import { currentCatalog } from "@/lib/entitlements/catalog";
import { idOf } from "../stripe-objects";

/**
 * Gives a tax behaviour to each of our prices that has none, and the tax code to our products, so that earlier
 * subscribers can be switched over. It changes no invoice: Stripe taxes only a subscription with `automatic_tax`.
 */
export async function prepareEarlierPrices({ behavior, code }: Tax): Promise<void> {
  const { prices, products } = stripe();
  const known = new Set(
    (await allRows(db().from("stripe_prices").select("id").order("id"))).map(({ id }) => id),
  );
  for await (const { id, product, tax_behavior, metadata } of prices.list({ limit: 100 })) {
    if (!(known.has(id) || metadata.tollgate_meter)) continue;
    if (tax_behavior === "inclusive" || tax_behavior === "exclusive") continue;
    // An adopted price's product is yours, and keeps its own code.
    if (code && idOf(product).startsWith("tollgate"))
      await products.update(idOf(product), { tax_code: code });
    await prices.update(id, { tax_behavior: behavior });
  }
}

/** How Stripe Tax treats a subscription's prices, or undefined if it is off. Tax is included only if it is in all. */
export function taxOf({ automatic_tax, items }: Stripe.Subscription): Tax | undefined {
  if (!automatic_tax?.enabled) return undefined;
  const included = items.data.every(({ price }) => price.tax_behavior === "inclusive");
  return { behavior: included ? "inclusive" : "exclusive" };
}

/** The parameters with which an invoice item that has no price is taxed as the subscription's own items are. */
export async function invoiceItemTax(subscription: Stripe.Subscription) {
  const tax = taxOf(subscription);
  return tax && { tax_behavior: tax.behavior, tax_code: (await currentCatalog()).tax?.code };
}

/** `taxOf` for lines that a subscription is to have. A price that is new to it has the catalog's behaviour. */
export async function taxOnLines(
  subscription: Stripe.Subscription,
  lines: { price: string }[],
): Promise<Tax | undefined> {
  if (!taxOf(subscription)) return undefined;
  const { tax } = await currentCatalog();
  const behaviorOf = (id: string) =>
    subscription.items.data.find(({ price }) => price.id === id)?.price.tax_behavior ?? tax?.behavior;
  return {
    behavior: lines.every(({ price }) => behaviorOf(price) === "inclusive") ? "inclusive" : "exclusive",
  };
}
