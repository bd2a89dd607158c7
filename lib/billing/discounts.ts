import type Stripe from "stripe";
import { z } from "zod";
import { formatMoney, formatNumber, type Interval } from "@/lib/catalog";
import { prepaidItems } from "./overage/item";
import { idOf, iso } from "./stripe-objects";

// What a coupon takes off, for display and for revenue figures. Stripe alone decides what an invoice comes to.

/** Expands a subscription's discounts as `discountsOn` needs them. A list of subscriptions cannot go this deep. */
export const WITH_DISCOUNTS = "discounts.source.coupon.applies_to";

export const discount = z.object({
  percentOff: z.number().nullable(),
  amountOff: z.number().nullable(),
  currency: z.string().nullable(),
  /** `once`, `repeating` or `forever`. */
  duration: z.string(),
  months: z.number().nullable(),
  /** Null until a repeating one is redeemed. */
  endsAt: z.string().nullable(),
  /** The Stripe products that it applies to, or null for all. */
  products: z.array(z.string()).nullable(),
});
export type Discount = z.output<typeof discount>;

export const discountOf = (coupon: Stripe.Coupon, end: number | null = null): Discount => ({
  percentOff: coupon.percent_off,
  amountOff: coupon.amount_off,
  currency: coupon.currency,
  duration: coupon.duration,
  months: coupon.duration_in_months,
  endsAt: iso(end),
  products: coupon.applies_to?.products.length ? coupon.applies_to.products : null,
});

/** The discounts on a whole subscription that was read `WITH_DISCOUNTS`. Those on single items are not among them. */
export const discountsOn = ({ discounts }: Stripe.Subscription): Discount[] =>
  discounts.flatMap((each) => {
    if (typeof each === "string") return [];
    const { coupon } = each.source;
    return coupon && typeof coupon === "object" ? discountOf(coupon, each.end) : [];
  });

/** The discounts that have not ended by this time, in milliseconds. */
export const inForce = <Each extends Discount>(discounts: Each[], at: number) =>
  discounts.filter(({ endsAt }) => !endsAt || Date.parse(endsAt) > at);

export const appliesTo = ({ products }: Discount, product: string) => !products || products.includes(product);

export type PricedLine = { product: string; amount: number };

/** What a renewal charges in advance for each item, before discounts. */
export const pricedLinesOf = (subscription: Stripe.Subscription) =>
  prepaidItems(subscription, subscription.items.data).map(({ price, quantity = 1 }) => ({
    price: price.id,
    product: idOf(price.product),
    amount: (price.unit_amount ?? 0) * quantity,
  }));

/** The lines of one invoice after a discount. An amount off is shared among them by their size. */
export function lessDiscount<Line extends PricedLine>(lines: Line[], discount: Discount): Line[] {
  const eligible = sumOf(lines.filter(({ product }) => appliesTo(discount, product)));
  const share = discount.percentOff ? discount.percentOff / 100 : (discount.amountOff ?? 0) / (eligible || 1);
  return lines.map((line) =>
    appliesTo(discount, line.product)
      ? { ...line, amount: line.amount - Math.round(line.amount * Math.min(1, share)) }
      : line,
  );
}

/** What these lines come to after each discount in turn. */
export const totalAfter = (lines: PricedLine[], discounts: Discount[]) =>
  sumOf(discounts.reduce(lessDiscount, lines));

const sumOf = (lines: PricedLine[]) => lines.reduce((sum, { amount }) => sum + amount, 0);

/** "20% off" or "€5 off". */
export function formatOff({ percentOff, amountOff, currency }: Discount): string {
  const size =
    currency && amountOff
      ? formatMoney(amountOff, currency)
      : formatNumber((percentOff ?? 0) / 100, { style: "percent", maximumFractionDigits: 2 });
  return `${size} off`;
}

/**
 * What a code offers a subscriber: "20% off for 3 months", "€5 off the first payment" or "10% off every payment".
 * Stripe discounts every invoice that falls within the months, so three months cover a whole yearly invoice.
 */
export function describeOffer(offer: Discount, interval: Interval): string {
  const payments =
    offer.duration === "once" ? 1 : Math.ceil((offer.months ?? 0) / (interval === "year" ? 12 : 1));
  if (payments > 1) return `${formatOff(offer)} for ${payments} ${interval}s`;
  return `${formatOff(offer)} ${payments === 1 ? "the first" : "every"} payment`;
}
