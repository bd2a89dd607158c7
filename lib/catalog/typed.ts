import { BYTE_UNITS, decimalsOf, formatNumber } from "./format";
import { type Capability, type Limit, MAX_UNITS } from "./schema";
import { MONEY, separatorsOf } from "./separators";

// Numbers as a person types them, with the `locale` setting's separators: "19.99", "10,000", "5 GB" and "unlimited".

const DIGITS = { numberingSystem: "latn" };

const inBytes = (capability: Capability) => "unit" in capability && capability.unit === "bytes";

/** Replaces the separators that a keyboard lacks, such as a no-break space. */
const typeable = (text: string) => text.replace(/\s/g, " ").replaceAll("’", "'");

/**
 * Parses a decimal as the locale writes it, and multiplies it by 10^`places` exactly: `scaled("19.99", 2)` is 1999,
 * which 19.99 × 100 is not. Returns NaN if it is no number, has more decimals than `places`, or has a separator where
 * the locale puts none. So "1.000" and "10,50" are never misread in "en-US", nor "1,000" and "10.50" in "de-DE".
 */
export function scaled(text: string, places: number, { money = false } = {}): number {
  const style = { ...DIGITS, ...(money && MONEY) };
  const { group, decimal } = separatorsOf(style);
  const [whole = "", fraction, ...extra] = typeable(text.trim()).split(decimal);
  const digits = whole.replaceAll(typeable(group), "");
  if (!/^\d+$/.test(digits) || extra.length > 0) return Number.NaN;
  if (fraction !== undefined && (!/^\d+$/.test(fraction) || fraction.length > places)) return Number.NaN;
  const grouped = formatNumber(Number(digits), { ...DIGITS, useGrouping: "always" }).replace(/\D/g, group);
  if (whole !== digits && whole !== typeable(grouped)) return Number.NaN;
  return Number(digits + (fraction ?? "").padEnd(places, "0"));
}

/**
 * Formats money for a form's field, so that `readMoney` reads it back: in "eur" and "de-DE", 1050 is "10,5", or with
 * `padded`, "10,50".
 */
export function moneyText(amount: number, currency: string, { padded = false } = {}): string {
  const decimals = decimalsOf(currency);
  const units = amount / 10 ** decimals;
  const text = padded ? units.toFixed(decimals) : String(units);
  return text.replace(".", separatorsOf({ ...DIGITS, ...MONEY }).decimal);
}

/** Parses a typed limit, such as "10,000", "5 GB" or "unlimited". Returns undefined if it is not what `limitHint` asks for. */
export function readLimit(capability: Capability, text: string): Limit | undefined {
  if (text.toLowerCase() === "unlimited") return "unlimited";
  const [, digits = "", unit = ""] = text.match(/^(.*\d)\s*([a-z]*)$/i) ?? [];
  // A bare size is refused: whoever types 20 over "5 GB" does not mean 20 bytes.
  const units = inBytes(capability) ? BYTE_UNITS : [""];
  const step = units.findIndex((each) => each.toLowerCase() === unit.toLowerCase());
  const limit = step < 0 ? Number.NaN : scaled(digits, 3 * step);
  return limit <= MAX_UNITS ? limit : undefined;
}

/** Returns a description of what `readLimit` takes for this capability, for a form to show. */
export const limitHint = (capability: Capability) =>
  `${inBytes(capability) ? 'a size up to 1 PB, such as "20 GB"' : "a whole number up to 10^15"}, or "unlimited"`;

/** Formats a limit for a form's field. It is never rounded, so `readLimit` reads the same limit back. */
export function limitText(capability: Capability, limit: Limit): string {
  if (limit === "unlimited") return limit;
  if (!inBytes(capability)) return formatNumber(limit, DIGITS);
  const step = limit && BYTE_UNITS.findLastIndex((_, power) => limit % 1000 ** power === 0);
  return `${formatNumber(limit / 1000 ** step, DIGITS)} ${BYTE_UNITS[step]}`;
}
