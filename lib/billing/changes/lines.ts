import { z } from "zod";
import { INTERVALS, type Interval, type Value } from "@/lib/catalog";
import { db, rows } from "@/lib/clients/supabase";
import { withNewCapabilities } from "@/lib/entitlements/new-capabilities";
import { type Discount, totalAfter } from "../discounts";
import { rates } from "../overage/item";
import { productIdOf } from "../prices";
import type { Subscription } from "../subscription";

const version = z.object({
  kind: z.string(),
  key: z.string(),
  name: z.string(),
  currency: z.string(),
  monthly_price: z.number(),
  yearly_price: z.number().nullable(),
  per_seat: z.boolean(),
  entitlements: z.record(z.string(), z.custom<Value>()),
  overage: rates,
});

/** A Stripe price, with the terms that it sells. */
export type Offer = Awaited<ReturnType<typeof offersAt>>[number];
export type Line = Offer & { quantity: number };

/** A plan and its add-ons: all that a subscription bills for in advance. Metered items are not among them. */
export type LineItems = { plan: Line; addons: Line[] };

export const planLine = (offer: Offer, members: number): Line => ({
  ...offer,
  quantity: offer.per_seat ? members : 1,
});

export const linesOf = ({ plan, addons }: LineItems) => [plan, ...addons];

const unitPrice = ({ monthly_price, yearly_price }: Offer, interval: Interval) =>
  interval === "year" ? (yearly_price ?? 0) : monthly_price;

/** Returns the list price of a plan and its add-ons for one billing period, in minor units such as cents. */
export const totalOf = (lineItems: LineItems) => discountedTotal(lineItems, []);

/** The price of a plan and its add-ons for one `interval`, after discounts. */
export const discountedTotal = (
  lineItems: LineItems,
  discounts: Discount[],
  interval = lineItems.plan.interval,
) =>
  totalAfter(
    linesOf(lineItems).map((line) => ({
      product: productIdOf(line.key),
      amount: unitPrice(line, interval) * line.quantity,
    })),
    discounts,
  );

/** The lines as Stripe's `items`, sorted by price id so that two results can be compared. */
export const itemsOf = (lineItems: LineItems) =>
  linesOf(lineItems)
    .map(({ price, quantity }) => ({ price, quantity }))
    .sort((a, b) => a.price.localeCompare(b.price, "en"));

export async function offersAt(priceIds: string[]) {
  const prices = await rows(
    db()
      .from("stripe_prices")
      .select(
        "id, billing_interval, plan_versions (id, kind, key, name, currency, monthly_price, yearly_price, per_seat, overage)",
      )
      .in("id", priceIds),
  );
  const versions = await withNewCapabilities(prices.map(({ plan_versions }) => plan_versions));
  return prices.map(({ id, billing_interval }, index) => ({
    ...version.parse(versions[index]),
    price: id,
    interval: z.enum(INTERVALS).parse(billing_interval),
  }));
}

export async function offersOnSale(): Promise<Offer[]> {
  const onSale = await rows(db().from("offers").select("price_id").neq("billing_interval", "once"));
  return offersAt(onSale.flatMap(({ price_id }) => price_id ?? []));
}

/** The plan that a subscription had when it was last synced. */
export async function offerOf({ plan_version_id, billing_interval }: Subscription): Promise<Offer> {
  const prices = await rows(
    db().from("stripe_prices").select("id").match({ plan_version_id, billing_interval }),
  );
  const [offer] = await offersAt(prices.map(({ id }) => id));
  if (!offer) throw new Error(`Plan version ${plan_version_id} has no price by the ${billing_interval}.`);
  return offer;
}
