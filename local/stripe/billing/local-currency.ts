import type { CheckoutSession } from "../objects";
import { isInEu } from "./vat";

// Adaptive Pricing, at fixed sample rates.

/** How many of each currency's smallest unit one US cent buys. */
const RATES: Record<string, number> = {
  aud: 1.5,
  cad: 1.4,
  chf: 0.8,
  czk: 21,
  dkk: 6.4,
  eur: 0.85,
  gbp: 0.75,
  huf: 330,
  jpy: 1.5,
  nok: 10,
  pln: 3.6,
  ron: 4.4,
  sek: 9.5,
  usd: 1,
};
const CURRENCIES: Record<string, string> = {
  AU: "aud",
  CA: "cad",
  CH: "chf",
  CZ: "czk",
  DK: "dkk",
  GB: "gbp",
  HU: "huf",
  JP: "jpy",
  NO: "nok",
  PL: "pln",
  RO: "ron",
  SE: "sek",
  US: "usd",
};

/** The total in the buyer's own currency, if that is another. */
export function presentment({ amount_total, currency }: CheckoutSession, country = "") {
  const presentment_currency = CURRENCIES[country] ?? (isInEu(country) ? "eur" : currency);
  const [from, to] = [RATES[currency], RATES[presentment_currency]];
  if (!from || !to || presentment_currency === currency) return undefined;
  return { presentment_amount: Math.round((amount_total * to) / from), presentment_currency };
}
