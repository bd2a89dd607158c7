import type Stripe from "stripe";
import { z } from "zod";

// The subscription item through which Stripe bills a meter's pay-as-you-go. It gives no access of its own.

/** `price` for every `per` units, rounded up. At `{ price: 50, per: 1_000 }`, 1,001 units cost 100. */
export type Rate = { price: number; per: number };

/** A plan's pay-as-you-go rates, by the meter's key. */
export const rates = z.record(z.string(), z.object({ price: z.number(), per: z.number() }));

export const chargeFor = (units: number, { price, per }: Rate) => Math.ceil(units / per) * price;

export const meterEventName = (capability: string) => `tollgate_${capability}`;

export const sameRate = (a: Rate, b: Rate | undefined) => a.price === b?.price && a.per === b.per;

/** The subscription's pay-as-you-go items: those whose price has `tollgate_meter` metadata. Times are in seconds. */
export function meteredItems({ items }: Stripe.Subscription) {
  return items.data.flatMap(({ id, price, current_period_start }) => {
    const meter = price.recurring?.meter;
    const capability = meter && price.metadata.tollgate_meter;
    if (!capability) return [];
    const rate: Rate = { price: price.unit_amount ?? 0, per: price.transform_quantity?.divide_by ?? 1 };
    return { capability, id, price: price.id, meter, rate, periodStart: current_period_start };
  });
}

/** Filters a subscription's items, or a phase's, to those that are billed in advance: all but the metered ones. */
export function prepaidItems<T extends { price: string | { id: string } }>(
  subscription: Stripe.Subscription,
  items: T[],
): T[] {
  const metered = meteredItems(subscription).map(({ price }) => price);
  return items.filter(({ price }) => !metered.includes(typeof price === "string" ? price : price.id));
}
