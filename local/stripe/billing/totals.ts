import type { Invoice, Line } from "../objects";
import type { Account } from "../store/account";

const sum = (rows: { amount: number }[]) => rows.reduce((total, { amount }) => total + amount, 0);
const percentOf = (amount: number, percent: number) =>
  Math.sign(amount) * Math.round((Math.abs(amount) * percent) / 100) || 0;

export const afterDiscounts = (line: Line) => line.amount - sum(line.discount_amounts);
export const taxRatesOn = (line: Line) => line.taxes.map((tax) => tax.tax_rate_details.tax_rate);

/** Applies discounts to a line in order, each to the amount that remains, and then adds tax. */
export function discountAndTax(account: Account, line: Line, discounts: string[], taxRates: string[]): Line {
  line.discount_amounts = [];
  for (const discount of discounts) {
    const { percent_off } = account.coupons.get(account.discounts.get(discount).source.coupon);
    line.discount_amounts.push({ discount, amount: percentOf(afterDiscounts(line), percent_off) });
  }
  const taxable_amount = afterDiscounts(line);
  // A proration has its discounts already taken off its amount.
  if (line.parent.subscription_item_details?.proration)
    Object.assign(line, { amount: taxable_amount, discount_amounts: [] });
  line.taxes = taxRates.map((tax_rate) => ({
    amount: percentOf(taxable_amount, account.taxRates.get(tax_rate).percentage),
    tax_behavior: "exclusive",
    tax_rate_details: { tax_rate },
    taxable_amount,
    type: "tax_rate_details",
  }));
  return line;
}

export function totalsOf(lines: Line[]): Pick<Invoice, "subtotal" | "total" | "total_excluding_tax"> {
  const subtotal = sum(lines);
  const total_excluding_tax = subtotal - sum(lines.flatMap((line) => line.discount_amounts));
  return {
    subtotal,
    total_excluding_tax,
    total: total_excluding_tax + sum(lines.flatMap((line) => line.taxes)),
  };
}
