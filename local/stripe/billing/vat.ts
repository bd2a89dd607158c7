import { invalid } from "../api/errors";

// Standard rates only, as samples: they are not kept up to date, and ignore what is sold.

/** Each member state's rate, and the form of its VAT ID after the two letters. */
const EU: Record<string, [percentage: number, id: RegExp]> = {
  AT: [20, /^U\d{8}$/],
  BE: [21, /^[01]\d{9}$/],
  BG: [20, /^\d{9,10}$/],
  CY: [19, /^\d{8}[A-Z]$/],
  CZ: [21, /^\d{8,10}$/],
  DE: [19, /^\d{9}$/],
  DK: [25, /^\d{8}$/],
  EE: [24, /^\d{9}$/],
  ES: [21, /^\w\d{7}\w$/],
  FI: [25.5, /^\d{8}$/],
  FR: [20, /^\w{2}\d{9}$/],
  GR: [24, /^\d{9}$/],
  HR: [25, /^\d{11}$/],
  HU: [27, /^\d{8}$/],
  IE: [23, /^\d\w\d{5}[A-Z]{1,2}$/],
  IT: [22, /^\d{11}$/],
  LT: [21, /^(\d{9}|\d{12})$/],
  LU: [17, /^\d{8}$/],
  LV: [21, /^\d{11}$/],
  MT: [18, /^\d{8}$/],
  NL: [21, /^\d{9}B\d{2}$/],
  PL: [23, /^\d{10}$/],
  PT: [23, /^\d{9}$/],
  RO: [21, /^\d{2,10}$/],
  SE: [25, /^\d{12}$/],
  SI: [22, /^\d{8}$/],
  SK: [23, /^\d{10}$/],
};
const ELSEWHERE: Record<string, number> = { AU: 10, CH: 8.1, GB: 20, JP: 10, NO: 25 };

export const TAXED_COUNTRIES = [...Object.keys(EU), ...Object.keys(ELSEWHERE)];

export const isInEu = (country: string) => Object.hasOwn(EU, country);
export const standardRate = (country: string) => EU[country]?.[0] ?? ELSEWHERE[country];

/** Checks only the form of an EU VAT ID, as Stripe does before it applies the reverse charge. */
export function parseVatId(typed: string, param: string) {
  const value = typed.replace(/[\s.-]/g, "").toUpperCase();
  const country = value.slice(0, 2).replace("EL", "GR");
  if (!EU[country]?.[1].test(value.slice(2)))
    throw invalid("Invalid value for eu_vat.", param, "tax_id_invalid");
  return { type: "eu_vat", value, country };
}
