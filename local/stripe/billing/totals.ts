import type { Coupon, Line, TaxRate } from "../objects";
import type { Account } from "../store/account";

export const sum = (rows: { amount: number }[]) => rows.reduce((total, { amount }) => total + amount, 0);
/** Half a cent rounds away from zero, so that a credit mirrors its charge. */
const round = (amount: number) => Math.sign(amount) * Math.round(Math.abs(amount)) || 0;

export const afterDiscounts = (line: Line) => line.amount - sum(line.discount_amounts);
export const withTax = (line: Line) =>
  afterDiscounts(line) + sum(line.taxes.filter(({ tax_behavior }) => tax_behavior === "exclusive"));
export const taxRatesOn = (account: Account, line: Line) =>
  line.taxes.map((tax) => account.taxRates.get(tax.tax_rate_details.tax_rate));

export const appliesTo = ({ local }: Coupon, product: string | undefined) =>
  local.products?.includes(product ?? "") ?? true;

/** Takes a coupon off what is left of the lines. A fixed amount is shared by size, and the last line has the odd cent. */
export function takeOff(lines: Line[], discount: string, coupon: Coupon): void {
  const covered = lines.filter(
    (line) => line.discountable && appliesTo(coupon, line.pricing?.price_details.product),
  );
  const whole = covered.reduce((total, line) => total + afterDiscounts(line), 0);
  const fixed = Math.min(coupon.amount_off ?? 0, whole);
  let [seen, given] = [0, 0];
  for (const line of covered) {
    const left = afterDiscounts(line);
    seen += left;
    const share = whole > 0 ? Math.floor((fixed * seen) / whole) - given : 0;
    given += share;
    line.discount_amounts.push({
      discount,
      amount: coupon.percent_off ? round((left * coupon.percent_off) / 100) : share,
    });
  }
}

export const couponOf = (account: Account, discount: string) =>
  account.coupons.get(account.discounts.get(discount).source.coupon);

export const isOnce = (account: Account, discount: string) => couponOf(account, discount).duration === "once";

/** Works out the lines' discounts again: first each line's own, then the invoice's, in order. */
export function discountLines(account: Account, lines: Line[], discounts: string[]): void {
  for (const line of lines.filter(({ discountable }) => discountable)) {
    line.discount_amounts = [];
    for (const id of line.discounts) takeOff([line], id, couponOf(account, id));
  }
  for (const id of discounts) takeOff(lines, id, couponOf(account, id));
}

/** Taxes what is left after discounts. A manual rate is rounded on each line, and Stripe Tax's over all of them. */
export function addTax(lines: Line[], ratesOf: (line: Line) => TaxRate[]): void {
  const running = new Map<string, number>();
  for (const line of lines) {
    const base = afterDiscounts(line);
    line.taxes = ratesOf(line).map(({ id, inclusive, percentage, local }) => {
      const taxOn = (amount: number) => round((amount * percentage) / (inclusive ? 100 + percentage : 100));
      const before = (local && running.get(id)) || 0;
      running.set(id, before + base);
      const amount = taxOn(before + base) - taxOn(before);
      return {
        amount,
        tax_behavior: inclusive ? "inclusive" : "exclusive",
        tax_rate_details: { tax_rate: id },
        taxability_reason: local?.reason ?? "not_available",
        taxable_amount: local && percentage === 0 ? 0 : base - (inclusive ? amount : 0),
        type: "tax_rate_details",
      };
    });
  }
}

/** One row for each key. */
const merge = <T>(rows: T[], keyOf: (row: T) => string, add: (a: T, b: T) => T) =>
  [...new Set(rows.map(keyOf))].map((key) => rows.filter((row) => keyOf(row) === key).reduce(add));

export function totalsOf(lines: Line[]) {
  const taxes = lines.flatMap((line) => line.taxes);
  const discounts = lines.flatMap((line) => line.discount_amounts);
  const own = lines.flatMap((line) =>
    line.discount_amounts.filter(({ discount }) => line.discounts.includes(discount)),
  );
  const total = lines.reduce((all, line) => all + withTax(line), 0);
  return {
    subtotal: sum(lines) - sum(own),
    total,
    total_discount_amounts: merge(
      discounts,
      ({ discount }) => discount,
      (a, b) => ({ ...a, amount: a.amount + b.amount }),
    ),
    total_excluding_tax: total - sum(taxes),
    total_taxes: merge(
      taxes,
      (tax) => tax.tax_rate_details.tax_rate,
      (a, b) => ({ ...a, amount: a.amount + b.amount, taxable_amount: a.taxable_amount + b.taxable_amount }),
    ),
  };
}
