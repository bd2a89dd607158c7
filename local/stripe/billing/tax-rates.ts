import { invalid } from "../api/errors";
import type { Subscription, TaxRate } from "../objects";
import type { Account } from "../store/account";

export const resolveTaxRates = (account: Account, ids: string[] | null | undefined) =>
  (ids ?? []).map((id) => account.taxRates.get(id, "tax_rates"));

/** The rates that apply: an item's own replace the defaults. */
export const effectiveRates = (own: TaxRate[], defaults: TaxRate[]) => (own.length > 0 ? own : defaults);

type Taxed = Pick<Subscription, "automatic_tax" | "default_tax_rates">;

export function refuseTwoKindsOfTax(taxed: Taxed, items: { tax_rates: TaxRate[] }[]): void {
  const manual = [...taxed.default_tax_rates, ...items.flatMap((item) => item.tax_rates)];
  if (taxed.automatic_tax.enabled && manual.length > 0)
    throw invalid("Automatic tax cannot be used together with manual tax rates.", "automatic_tax");
}
