import { afterEach, expect, test, vi } from "vitest";
import {
  formatDate,
  formatMoney,
  formatNumber,
  limitText,
  moneyText,
  parseCatalog,
  readLimit,
} from "@/lib/catalog";
import { readMoney } from "@/lib/http/fields";
import { pricing } from "../support/example";

const { seats, storage } = parseCatalog(pricing).capabilities;
const setLocale = (locale: string) => vi.stubEnv("LOCAL_SETTINGS", JSON.stringify({ locale }));
afterEach(() => vi.unstubAllEnvs());

test.each([
  ["en-US", ["Jan 6", "Jan 6, 2030", "January 6, 2030", "Jan 6, 2030, 00:05", "Jan 6, 00:05:09"]],
  ["de-DE", ["6. Jan.", "6. Jan. 2030", "6. Januar 2030", "6. Jan. 2030, 00:05", "6. Jan., 00:05:09"]],
])("in %s, five past midnight in Berlin is %j", (locale, texts) => {
  setLocale(locale);
  const styles = ["day", "date", "long", "minute", "second"];
  expect(styles.map((style) => formatDate("2030-01-05T23:05:09Z", "Europe/Berlin", style))).toEqual(texts);
});

test.each([
  ["de-DE", "eur", ["10,50 €", "10,5", "€10,50", "10,50 EUR"], 10_50],
  ["de-DE", "eur", ["1.000", "1000", "1.000,00 €"], 1_000_00],
  [
    "de-DE",
    "eur",
    ["10.50", "1,000", "1,000.50", "0.500", "1.00.000", "10,", ",5", "1,5,0", "10 $"],
    Number.NaN,
  ],
  ["fr-FR", "eur", ["1 000,50", "1\u202f000,50\u00a0€"], 1_000_50],
  ["fr-FR", "eur", ["1.000", "10 50"], Number.NaN],
  ["de-CH", "chf", ["1'000.50", "CHF 1’000.50"], 1_000_50],
  ["es-ES", "eur", ["1.000", "1000 €"], 1_000_00],
  ["da-DK", "dkk", ["1.000 kr."], 1_000_00],
  ["en-IN", "inr", ["₹1,00,000"], 100_000_00],
])("in %s and %s, each of %j is %d", (locale, currency, texts, amount) => {
  setLocale(locale);
  expect(texts.map((text) => readMoney(text, currency))).toEqual(texts.map(() => amount));
});

test("in de-DE, a point in a limit groups thousands, and a comma starts decimals", () => {
  setLocale("de-DE");
  expect(["10.000", "10,000", "1.5"].map((text) => readLimit(seats, text))).toEqual([
    10_000,
    undefined,
    undefined,
  ]);
  expect(["1,5 GB", "1.5 GB"].map((text) => readLimit(storage, text))).toEqual([1_500_000_000, undefined]);
});

const LOCALES = "en-US en-IN en-ZA de-DE de-AT de-CH fr-FR fr-CH es-ES pt-PT sv-SE he-IL ja-JP".split(" ");

test.each([...LOCALES, "ar-EG"])("in %s, a field that is sent back untouched changes nothing", (locale) => {
  setLocale(locale);
  for (const amount of [1, 1_000, 1_050, 10_000, 1_234_567, 99_999_999]) {
    for (const of of [seats, storage]) expect(readLimit(of, limitText(of, amount))).toBe(amount);
    for (const currency of ["eur", "jpy", "kwd"])
      for (const padded of [false, true])
        expect(readMoney(moneyText(amount, currency, { padded }), currency)).toBe(amount);
  }
});

test.each(LOCALES)("in %s, an amount that is copied from a page is read as it was shown", (locale) => {
  setLocale(locale);
  for (const currency of ["eur", "usd", "jpy"])
    expect(readMoney(formatMoney(1_234_567, currency), currency)).toBe(1_234_567);
  expect(readLimit(seats, formatNumber(1_234_567))).toBe(1_234_567);
});
