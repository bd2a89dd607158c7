import type { Tax } from "./schema";

/** Returns the words that go with a price: "plus tax", "tax included", or undefined if no tax is collected. */
export const taxNote = (tax: Tax | undefined) =>
  tax && (tax.behavior === "exclusive" ? "plus tax" : "tax included");

/** Adds those words to a price: "€19 / month plus tax", or "€19 / month (tax included)". */
export function withTaxNote(price: string, tax: Tax | undefined): string {
  if (!tax) return price;
  return tax.behavior === "exclusive" ? `${price} ${taxNote(tax)}` : `${price} (${taxNote(tax)})`;
}
