import type { Item, Line, Period } from "../objects";
import { type Account, newId } from "../store/account";
import { effectiveRates } from "./tax-rates";
import { afterDiscounts, discountAndTax, taxRatesOn } from "./totals";

/** The part of `amount` that falls between `from` and the period's end, to the second. */
const prorate = (amount: number, { start, end }: Period, from: number) =>
  Math.round((amount * (end - Math.max(from, start))) / (end - start));

/** An invoice line for an item, with the discounts and tax of the item and its subscription. */
export function line(
  account: Account,
  item: Item,
  amount: number,
  period: Period,
  description: string,
  proration: boolean,
): Line {
  const { discounts, default_tax_rates } = account.subscriptions.get(item.subscription);
  const bare: Line = {
    id: newId("il"),
    object: "line_item",
    livemode: false,
    amount,
    currency: item.price.currency,
    description,
    discount_amounts: [],
    taxes: [],
    period,
    quantity: item.quantity,
    pricing: { type: "price_details", price_details: { price: item.price.id, product: item.price.product } },
    parent: {
      type: "subscription_item_details",
      invoice_item_details: null,
      subscription_item_details: {
        invoice_item: null,
        proration,
        proration_details: null,
        subscription: item.subscription,
        subscription_item: item.id,
      },
    },
  };
  return discountAndTax(
    account,
    bare,
    [...item.discounts, ...discounts],
    effectiveRates(item.tax_rates, default_tax_rates),
  );
}

const label = (account: Account, { quantity, pricing }: Pick<Line, "quantity" | "pricing">) =>
  `${quantity} × ${account.products.get(pricing?.price_details.product ?? "").name}`;

/** Charges an item from `from` to the end of `period`, and remembers the charge on the item. */
export function chargeLine(
  account: Account,
  item: Item,
  period: Period,
  from: number,
  proration: boolean,
): Line {
  const amount = prorate(item.price.unit_amount * item.quantity, period, from);
  const charged = line(account, item, amount, { start: from, end: period.end }, "", proration);
  charged.description = `${proration ? "Remaining time on " : ""}${label(account, charged)}`;
  item.local.charged = charged;
  return charged;
}

export function trialLine(account: Account, item: Item): Line {
  const period = { start: item.current_period_start, end: item.current_period_end };
  return line(
    account,
    item,
    0,
    period,
    `Free trial for ${account.products.get(item.price.product).name}`,
    false,
  );
}

/** Credits the unused part of the item's last charge, which may differ from its current price. */
export function creditLines(account: Account, item: Item, from: number): Line[] {
  const { charged } = item.local;
  if (!charged || charged.period.end <= from) return [];
  const amount = 0 - prorate(afterDiscounts(charged), charged.period, from);
  const period = { start: from, end: charged.period.end };
  const refund = line(account, item, amount, period, `Unused time on ${label(account, charged)}`, true);
  const { pricing, quantity } = charged;
  return [discountAndTax(account, { ...refund, amount, pricing, quantity }, [], taxRatesOn(charged))];
}
