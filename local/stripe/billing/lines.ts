import type { Item, Line, Period, Price } from "../objects";
import { settingsOf } from "../settings";
import { type Account, newId } from "../store/account";
import { effectiveRates } from "./tax-rates";
import { addTax, afterDiscounts, discountLines, isOnce, taxRatesOn } from "./totals";

/** The part of `amount` that falls between `from` and the period's end, to the second. */
const prorate = (amount: number, { start, end }: Period, from: number) =>
  Math.round((amount * (end - Math.max(from, start))) / (end - start));

type LineFields = Pick<Line, "amount" | "currency" | "description" | "period"> & Partial<Line>;

/** A line that belongs to no subscription item, with no discount or tax yet. */
export const oneOffLine = (fields: LineFields, subscription: string | null = null): Line => ({
  id: newId("il"),
  object: "line_item",
  livemode: false,
  discount_amounts: [],
  discountable: fields.amount >= 0,
  discounts: [],
  parent: {
    type: "invoice_item_details",
    invoice_item_details: { invoice_item: "", proration: false, proration_details: null, subscription },
    subscription_item_details: null,
  },
  pricing: null,
  quantity: 1,
  taxes: [],
  ...fields,
});

export const pricingOf = ({ id, product }: Price): Line["pricing"] => ({
  type: "price_details",
  price_details: { price: id, product },
});

/** A line for an item, with its own discounts and its manual tax rates. The invoice works out the final amounts. */
export function line(
  account: Account,
  item: Item,
  amount: number,
  period: Period,
  description: string,
  proration: boolean,
): Line {
  const made = oneOffLine({
    ...{ amount, description, period },
    currency: item.price.currency,
    discountable: !proration,
    discounts: proration ? [] : item.discounts,
    quantity: item.quantity,
    pricing: pricingOf(item.price),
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
  });
  addTax([made], () =>
    effectiveRates(item.tax_rates, account.subscriptions.get(item.subscription).default_tax_rates),
  );
  return made;
}

const label = (account: Account, { quantity, pricing }: Pick<Line, "quantity" | "pricing">) =>
  `${quantity} × ${account.products.get(pricing?.price_details.product ?? "").name}`;

/** A line for the item's whole period, with its share of the discounts on `items`, which are all the subscription's. */
function discountedPeriod(account: Account, item: Item, items: Item[], period: Period): Line {
  const usable = (ids: string[]) =>
    ids.filter((id) => settingsOf(account).onceCouponCoversProration || !isOnce(account, id));
  const whole = (each: Item) => {
    const amount = each.price.recurring.usage_type === "metered" ? 0 : each.price.unit_amount * each.quantity;
    return { ...line(account, each, amount, period, "", false), discounts: usable(each.discounts) };
  };
  const own = whole(item);
  const lines = items.map((each) => (each === item ? own : whole(each)));
  discountLines(account, lines, usable(account.subscriptions.get(item.subscription).discounts));
  return own;
}

/** Charges one of `items` from `from` to the end of `period`, and remembers the charge on the item. */
export function chargeLine(
  account: Account,
  item: Item,
  items: Item[],
  period: Period,
  from: number,
  proration: boolean,
): Line {
  const whole = proration ? discountedPeriod(account, item, items, period) : undefined;
  const amount = prorate(
    whole ? afterDiscounts(whole) : item.price.unit_amount * item.quantity,
    period,
    from,
  );
  const charged = line(account, item, amount, { start: from, end: period.end }, "", proration);
  // A proration has its discounts already taken off its amount, and lists each as zero.
  if (whole)
    charged.discount_amounts = whole.discount_amounts.map(({ discount }) => ({ discount, amount: 0 }));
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
  Object.assign(refund, { pricing: charged.pricing, quantity: charged.quantity });
  addTax([refund], () => taxRatesOn(account, charged));
  return [refund];
}
