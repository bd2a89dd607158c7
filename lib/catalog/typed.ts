import { BYTE_UNITS } from "./format";
import { type Capability, type Limit, MAX_UNITS } from "./schema";

// Numbers as an operator types them: "19.99", "10,000", "5 GB" and "unlimited".

const NUMBER = /^(\d+|[1-9]\d{0,2}(?:,\d{3})+)(?:\.(\d+))?$/;

const inBytes = (capability: Capability) => "unit" in capability && capability.unit === "bytes";

/**
 * Parses a decimal and multiplies it by 10^`places` exactly: `scaled("19.99", 2)` is 1999, which 19.99 × 100 is not.
 * Returns NaN if it is no number or has more decimals than `places`, since "1.000" may mean a thousand.
 */
export function scaled(text: string, places: number): number {
  const [, whole, fraction = ""] = text.trim().match(NUMBER) ?? [];
  if (!whole || fraction.length > places) return Number.NaN;
  return Number(whole.replaceAll(",", "") + fraction.padEnd(places, "0"));
}

/** Parses a typed limit, such as "10,000", "5 GB" or "unlimited". Returns undefined if it is not what `limitHint` asks for. */
export function readLimit(capability: Capability, text: string): Limit | undefined {
  if (text.toLowerCase() === "unlimited") return "unlimited";
  const [, digits = "", unit = ""] = text.match(/^([\d.,]+)\s*([a-z]*)$/i) ?? [];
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
  if (!inBytes(capability)) return limit.toLocaleString("en-US");
  const step = limit && BYTE_UNITS.findLastIndex((_, power) => limit % 1000 ** power === 0);
  return `${(limit / 1000 ** step).toLocaleString("en-US")} ${BYTE_UNITS[step]}`;
}
