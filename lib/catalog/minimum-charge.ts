import { formatMoney } from "./format";
import type { Catalog } from "./schema";
import type { Mistake } from "./validate";

// From https://docs.stripe.com/currencies, in each currency's smallest unit. The other currencies there have 50.
const MINIMUMS: Record<string, number> = {
  aed: 2_00,
  czk: 15_00,
  dkk: 2_50,
  gbp: 30,
  hkd: 4_00,
  huf: 175_00,
  mxn: 10_00,
  myr: 2_00,
  nok: 3_00,
  pln: 2_00,
  ron: 2_00,
  sek: 3_00,
  thb: 10_00,
};

/** Returns the least that Stripe will charge, in the currency's smallest unit. */
export const minimumCharge = (currency: string) => MINIMUMS[currency] ?? 50;

/**
 * Returns a mistake for each price under Stripe's minimum charge, such as 12 where 12_00 was meant.
 * A price that is already `live` passes, and `parseCatalog` does not check this, so that a published catalog always loads.
 */
export function pricesUnderMinimum(catalog: Catalog, live?: Catalog): Mistake[] {
  const { currency } = catalog;
  const minimum = minimumCharge(currency);
  const published = live?.currency === currency ? pricesOnSale(live) : undefined;
  return [...pricesOnSale(catalog)]
    .filter(([path, amount]) => amount < minimum && published?.get(path) !== amount)
    .map(([path, amount]) => ({
      path,
      message: `${amount} is ${formatMoney(amount, currency)}, under Stripe's minimum charge of ${formatMoney(minimum, currency)}. Prices are in the currency's smallest unit.`,
    }));
}

function pricesOnSale({ plans, addons, packs }: Catalog) {
  const prices = new Map<string, number>();
  for (const [part, entries] of Object.entries({ plans, addons })) {
    for (const [key, entry] of Object.entries(entries)) {
      if (!entry.price || entry.retired) continue;
      for (const [interval, amount] of Object.entries<number | undefined>(entry.price))
        if (amount) prices.set(`${part}.${key}.price.${interval}`, amount);
    }
  }
  for (const [key, { price }] of Object.entries(packs)) prices.set(`packs.${key}.price`, price);
  return prices;
}
