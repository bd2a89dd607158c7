import { invalid } from "../api/errors";
import { mergeMetadata } from "../api/params";
import type { ItemDiscountAndTax } from "../api/subscription-params";
import type { Item, Price, RecurringPrice, Subscription, Terms } from "../objects";
import type { Account } from "../store/account";
import { redeemAll } from "./discounts";
import { refuseQuantity } from "./metered";
import { sameInterval } from "./periods";
import { resolveTaxRates } from "./tax-rates";

export type ItemChange = Partial<Terms["items"][number]> &
  ItemDiscountAndTax & { id?: string; deleted?: boolean };

const MAX_ITEMS = 20;

export function recurringPrice(account: Account, id: string, param: string): RecurringPrice {
  const { recurring, ...price } = account.prices.get(id, param);
  if (!recurring)
    throw invalid(
      `The price ${id} is \`type=one_time\`, but a subscription needs \`type=recurring\`.`,
      param,
    );
  return { ...price, recurring };
}

/** An archived price keeps billing those who have it, but is not for sale. */
export function requireForSale<T extends Price>(account: Account, price: T, param: string): T {
  if (!price.active)
    throw invalid("The price specified is inactive. This field only accepts active prices.", param);
  if (!account.products.get(price.product).active) {
    throw invalid(
      `The product ${price.product} is marked as inactive, so its prices cannot be bought.`,
      param,
    );
  }
  return price;
}

export const priceForSale = (account: Account, id: string, param: string) =>
  requireForSale(account, recurringPrice(account, id, param), param);

/** A new item has no period until `reprice` gives it one. */
export function newItem(account: Account, subscription: string, price: RecurringPrice): Item {
  const { livemode: _, ...stamp } = account.stamp("subscription_item", "si");
  return {
    ...stamp,
    subscription,
    price,
    quantity: 1,
    discounts: [],
    tax_rates: [],
    metadata: {},
    current_period_start: account.now,
    current_period_end: account.now,
    local: { charged: null },
  };
}

/** The items that a subscription would have. A change with no id adds one; a new price resets the quantity. */
export function changedItems(account: Account, subscription: Subscription, changes: ItemChange[]): Item[] {
  const items = new Map(structuredClone(subscription.items.data).map((item) => [item.id, item]));
  for (const [index, change] of changes.entries()) {
    const param = `items[${index}]`;
    const old = items.get(change.id ?? "");
    if (change.id && !old)
      throw invalid(`No such subscription item: '${change.id}'`, `${param}[id]`, "resource_missing");
    if (change.deleted) {
      if (!old) throw invalid("An item to delete needs its id.", `${param}[id]`, "parameter_missing");
      items.delete(old.id);
      continue;
    }
    const price =
      change.price && change.price !== old?.price.id
        ? priceForSale(account, change.price, `${param}[price]`)
        : old?.price;
    if (!price)
      throw invalid(`Missing required param: ${param}[price].`, `${param}[price]`, "parameter_missing");
    refuseQuantity(price, change.quantity, `${param}[quantity]`);
    const item = old ?? newItem(account, subscription.id, price);
    const quantity = change.quantity ?? (price === item.price ? item.quantity : 1);
    if (change.tax_rates !== undefined) item.tax_rates = resolveTaxRates(account, change.tax_rates);
    if (change.discounts !== undefined)
      item.discounts = redeemAll(account, { ...subscription, currency: price.currency }, change.discounts);
    items.set(item.id, { ...item, price, quantity, metadata: mergeMetadata(item.metadata, change.metadata) });
  }
  const result = [...items.values()];
  checkPrices(
    result.map((item) => item.price),
    subscription.currency || undefined,
    subscription.billing_mode,
  );
  return result;
}

/** Checks that the prices can share a subscription, and returns their currency. */
export function checkPrices(
  prices: RecurringPrice[],
  currency = prices[0]?.currency,
  mode?: Subscription["billing_mode"],
): string {
  if (prices.length === 0 || !currency) throw invalid("A subscription must have at least one item.", "items");
  if (prices.length > MAX_ITEMS) throw invalid(`A subscription can have up to ${MAX_ITEMS} items.`, "items");
  if (new Set(prices.map((price) => price.id)).size < prices.length) {
    throw invalid("Cannot add multiple subscription items with the same price.", "items");
  }
  if (prices.some((price) => price.currency !== currency)) {
    throw invalid(`All prices on this subscription must be in ${currency}.`, "items");
  }
  const mixed = prices.some((a) => prices.some((b) => !sameInterval(a.recurring, b.recurring)));
  if (mixed && mode?.type === "classic")
    throw invalid("All prices must have the same interval, unless the billing mode is flexible.", "items");
  return currency;
}

export const periodEnds = (subscription: Pick<Subscription, "items">) =>
  subscription.items.data.map((item) => item.current_period_end);

export const nextRenewal = (subscription: Pick<Subscription, "items">) =>
  Math.min(...periodEnds(subscription));
