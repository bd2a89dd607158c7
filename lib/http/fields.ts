import { z } from "zod";
import { locale } from "#locale";
import { decimalsOf, scaled } from "@/lib/catalog";

// What people type into forms, and send in the same fields of the API.

const LINE_BREAK = /[\n\v\f\r\u0085\u2028\u2029]/;
const VISIBLE = /[^\s\p{Control}\p{Default_Ignorable_Code_Point}]/u;

/**
 * Returns a Zod schema for a name: one line that is not blank, of up to `max` characters.
 * Spaces around it are dropped, unless `trim` is false.
 */
export function nameField({ max = 80, trim = true } = {}) {
  const text = z.string("Enter a name.");
  return (trim ? text.trim() : text)
    .min(1, "Enter a name.")
    .max(max, `Use at most ${max} characters.`)
    .refine((name) => VISIBLE.test(name), "Enter a name.")
    .refine((name) => !LINE_BREAK.test(name), "Keep the name on one line.");
}

/**
 * Parses typed money, as the `locale` setting writes it, into the currency's smallest unit. In "usd" and "en-US", "10",
 * "$10" and "10.00 USD" are all 1000, and so is "10,00 €" in "eur" and "de-DE". Returns NaN for another currency's
 * sign, and for another locale's separators: "10,50" or "1.000" in "en-US".
 */
export function readMoney(text: string, currency: string): number {
  const [, before = "", digits = "", after = ""] = text.match(/^(\D*)(\d(?:.*\d)?)(\D*)$/) ?? [];
  const signs = ["", ...signsOf(currency)];
  const signed = [before, after].every((sign) => signs.includes(plainSign(sign)));
  return signed ? scaled(digits, decimalsOf(currency), { money: true }) : Number.NaN;
}

/** Right-to-left locales put invisible marks around a sign. */
const plainSign = (sign: string) => sign.replace(/[\s\p{Format}]/gu, "").toUpperCase();

/** For "cad": CAD, CA$ and $, and in "fr-FR" also $CA. */
function signsOf(currency: string) {
  return ["en", locale()].flatMap((language) =>
    (["code", "symbol", "narrowSymbol"] as const).flatMap((currencyDisplay) =>
      new Intl.NumberFormat(language, { style: "currency", currency, currencyDisplay })
        .formatToParts(1)
        .flatMap(({ type, value }) => (type === "currency" ? [plainSign(value)] : [])),
    ),
  );
}
