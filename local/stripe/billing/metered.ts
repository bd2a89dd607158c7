import { invalid } from "../api/errors";
import type { Invoice, Item, Line, Period, Price, Subscription } from "../objects";
import type { Account } from "../store/account";
import { line } from "./lines";

export const isMetered = (price: Pick<Price, "recurring">) => price.recurring?.usage_type === "metered";

export function refuseQuantity(price: Price | undefined, quantity: number | undefined, param: string): void {
  if (price && isMetered(price) && quantity !== undefined)
    throw invalid("You cannot set the quantity for a price with `usage_type=metered`.", param);
}

/** The sum of a customer's events on a meter, from `start` up to but not including `end`, as counted so far. */
export const usageIn = (account: Account, customer: string, meter: string, { start, end }: Period) =>
  account.meterEvents
    .all(customer)
    .filter(({ local, timestamp }) => local.meter === meter && start <= timestamp && timestamp < end)
    .filter(({ local }) => (local.countedAt ?? 0) <= account.now)
    .reduce((sum, { local }) => sum + local.value, 0);

function priceUsage(account: Account, customer: string, price: Price, period: Period) {
  const quantity = Math.max(0, usageIn(account, customer, price.recurring?.meter ?? "", period));
  const { divide_by = 1, round = "up" } = price.transform_quantity ?? {};
  const amount = (round === "up" ? Math.ceil : Math.floor)(quantity / divide_by) * price.unit_amount;
  return { quantity, amount, description: `${quantity} × ${account.products.get(price.product).name}` };
}

/**
 * Bills a metered item in arrears, up to now. Pass `last` for an item that ends in mid-period,
 * so that events from the current second are billed too.
 */
export function usageLine(account: Account, { customer }: Subscription, item: Item, last = false): Line {
  const start = Math.max(item.current_period_start, item.local.billedUntil ?? 0);
  const counted = { start, end: Math.min(account.now + Number(last), item.current_period_end) };
  const period = { start, end: Math.min(account.now, counted.end) };
  const { amount, description, quantity } = priceUsage(account, customer, item.price, counted);
  return {
    ...line(account, item, amount, period, description, false),
    quantity,
    local: { counted, at: account.now },
  };
}

/** What a subscription that ends now still owes for usage. Usage in a trial is free. */
export const finalUsageLines = (account: Account, subscription: Subscription): Line[] =>
  subscription.items.data
    .filter((item) => isMetered(item.price) && !["trialing", "paused"].includes(subscription.status))
    .map((item) => usageLine(account, subscription, item, true));

/** Adds late meter events to a draft as it is finalised. Lines that came from pending invoice items stay as they are. */
export function recountUsage(account: Account, invoice: Invoice): void {
  for (const each of invoice.lines.data) {
    if (!each.pricing || !each.local?.counted || each.local.at !== invoice.created) continue;
    const price = account.prices.get(each.pricing.price_details.price);
    Object.assign(each, priceUsage(account, invoice.customer, price, each.local.counted));
  }
}
