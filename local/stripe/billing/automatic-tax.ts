import { invalid } from "../api/errors";
import type { Customer, Line, Price, TaxRate } from "../objects";
import type { Account } from "../store/account";
import { isRegisteredIn, taxSettingsOf } from "./tax-settings";
import { addTax, taxRatesOn } from "./totals";
import { isInEu, standardRate } from "./vat";

/** What Stripe Tax needs to know about whoever pays. */
export type Buyer = Pick<Customer, "address" | "tax_exempt"> & { hasVatId: boolean };

const NONTAXABLE = "txcd_00000000";

export const taxIdsOf = (account: Account, customer: string) =>
  account.taxIds.of(customer).filter(({ deleted }) => !deleted);

export function buyerOf(account: Account, customer: string): Buyer {
  const { address, tax_exempt } = account.customers.get(customer);
  return { address, tax_exempt, hasVatId: taxIdsOf(account, customer).length > 0 };
}

/** The country, if the address is exact enough to tax. Three countries also need a postal code. */
export function taxCountry({ address }: Pick<Buyer, "address">): string | undefined {
  const { country, postal_code, state } = address ?? {};
  if (country === "US" && !postal_code) return undefined;
  if ((country === "CA" || country === "IN") && !postal_code && !state) return undefined;
  return country ?? undefined;
}

export const hasTaxLocation = (account: Account, customer: string) =>
  taxCountry(account.customers.get(customer)) !== undefined;

/** A customer's `tax` field. */
export function customerTax(account: Account, id: string) {
  const customer = account.customers.get(id);
  const country = taxCountry(customer);
  if (!country) return { automatic_tax: "unrecognized_location", ip_address: null, location: null };
  return {
    automatic_tax: isRegisteredIn(account, country) ? "supported" : "not_collecting",
    ip_address: null,
    location: { country, source: "billing_address", state: customer.address?.state ?? null },
  };
}

export const noTaxLocation = () =>
  invalid(
    "The customer's location isn't recognized. Set a valid customer address to calculate tax automatically.",
    undefined,
    "customer_tax_location_invalid",
  );

export function requireTaxLocation(account: Account, customer: string, tax?: { enabled: boolean }): void {
  if (tax?.enabled && !hasTaxLocation(account, customer)) throw noTaxLocation();
}

/** A price with no tax behaviour of its own has the account's default, if there is one. */
function behaviorOf(account: Account, { tax_behavior, currency }: Pick<Price, "tax_behavior" | "currency">) {
  const behavior = (tax_behavior !== "unspecified" && tax_behavior) || taxSettingsOf(account).tax_behavior;
  if (behavior !== "inferred_by_currency") return behavior;
  return currency === "usd" || currency === "cad" ? "exclusive" : "inclusive";
}

/** Throws if automatic tax is asked for, and the account or one of the prices is not ready for it. */
export function requireTaxSetUp(
  account: Account,
  tax: { enabled: boolean } | undefined,
  prices: Pick<Price, "tax_behavior" | "currency">[],
): void {
  if (!tax?.enabled) return;
  if (!taxSettingsOf(account).address)
    throw invalid(
      "You must have a valid head office address to enable automatic tax.",
      "automatic_tax",
      "stripe_tax_inactive",
    );
  if (prices.some((price) => !behaviorOf(account, price)))
    throw invalid(
      "Automatic tax needs a tax_behavior on each price and item, or a default one in the tax settings.",
      "automatic_tax",
    );
}

function taxability(account: Account, buyer: Buyer, country: string, code: string | null) {
  const abroad = isInEu(country) && country !== taxSettingsOf(account).address?.country;
  if (buyer.tax_exempt === "exempt") return "customer_exempt";
  if (buyer.tax_exempt === "reverse" || (buyer.hasVatId && abroad)) return "reverse_charge";
  if (code === NONTAXABLE || !isRegisteredIn(account, country)) return "not_collecting";
  return standardRate(country) ? "standard_rated" : "not_supported";
}

/** The rate that Stripe Tax makes for a line. There is one even where no tax is due. */
function automaticRate(account: Account, buyer: Buyer, country: string, line: Line): TaxRate {
  const price = account.prices.find(line.pricing?.price_details.price);
  const code = price ? account.products.get(price.product).tax_code : line.local?.tax_code;
  const reason = taxability(account, buyer, country, code ?? taxSettingsOf(account).tax_code);
  const behavior = behaviorOf(
    account,
    price ?? { currency: line.currency, tax_behavior: line.local?.tax_behavior ?? null },
  );
  const id = `txr_${country}_${behavior}_${reason}`;
  return (
    account.taxRates.find(id) ??
    account.taxRates.add({
      ...account.stamp("tax_rate", "txr"),
      id,
      active: false,
      display_name: "VAT",
      inclusive: behavior === "inclusive",
      percentage: (reason === "standard_rated" && standardRate(country)) || 0,
      local: { reason },
    })
  );
}

export const manualRatesOn = (account: Account, line: Line) =>
  taxRatesOn(account, line).filter(({ local }) => !local);

/** Works out each line's tax again. Pass the buyer if automatic tax is on. */
export function taxLines(account: Account, lines: Line[], buyer: Buyer | undefined): void {
  const country = buyer && taxCountry(buyer);
  addTax(lines, (line) => {
    const manual = manualRatesOn(account, line);
    if (!buyer || !country || manual.length > 0) return manual;
    // A credit for unused time gives back the tax that was charged on it.
    if (line.parent.subscription_item_details?.proration && line.amount < 0) return taxRatesOn(account, line);
    return [automaticRate(account, buyer, country, line)];
  });
}
