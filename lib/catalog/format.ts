import { locale } from "#locale";
import { isPerSeat, isSoft, type Rollover, rolloverOf } from "./allowance";
import { limitOf } from "./plans";
import type { Capability, Limit, Value } from "./schema";
import { formatLikeServer } from "./separators";

// Stripe's exponents, which differ from ISO 4217's for a few currencies such as ISK and UGX.
const NO_DECIMALS = "bif clp djf gnf jpy kmf krw mga pyg rwf vnd vuv xaf xof xpf".split(" ");
const THREE_DECIMALS = "bhd jod kwd omr tnd".split(" ");

/** The units of size, each 1,000 times the one before. */
export const BYTE_UNITS = ["B", "kB", "MB", "GB", "TB", "PB"];

/** Returns how many decimals Stripe gives a currency: 2 for "usd", 0 for "jpy". */
export function decimalsOf(currency: string): number {
  return NO_DECIMALS.includes(currency) ? 0 : THREE_DECIMALS.includes(currency) ? 3 : 2;
}

/** Formats a number as the `locale` setting writes it: 1500 is "1,500" in "en-US", and "1.500" in "de-DE". */
export const formatNumber = (number: number, options?: Intl.NumberFormatOptions) =>
  formatLikeServer(number, options);

const DAY = { month: "short", day: "numeric" } as const;
const TIME = { hour: "2-digit", minute: "2-digit", hourCycle: "h23" } as const;
const DATE_STYLES = {
  day: [DAY],
  date: [{ ...DAY, year: "numeric" }],
  long: [{ dateStyle: "long" }],
  minute: [{ ...DAY, year: "numeric" }, TIME],
  second: [DAY, { ...TIME, second: "2-digit" }],
} satisfies Record<string, Intl.DateTimeFormatOptions[]>;

/**
 * Formats a time in `timeZone`, as the `locale` setting writes it. In "en-US", the style "date" is "Jan 5, 2030", "long"
 * is "January 5, 2030", "day" is "Jan 5", "minute" is "Jan 5, 2030, 14:05" and "second" is "Jan 5, 14:05:09".
 * In a page, use `LocalTime`.
 */
export function formatDate(
  at: Date | string | number,
  timeZone: string,
  style: keyof typeof DATE_STYLES = "date",
): string {
  return DATE_STYLES[style]
    .map((part) => new Date(at).toLocaleString(locale(), { ...part, timeZone }))
    .join(", ");
}

/** Formats an amount in the currency's smallest unit: in "usd", 1950 is "$19.50" and 1900 is "$19". */
export function formatMoney(amount: number, currency: string): string {
  const decimals = decimalsOf(currency);
  return formatNumber(amount / 10 ** decimals, {
    style: "currency",
    currency,
    minimumFractionDigits: decimals,
    maximumFractionDigits: decimals,
    trailingZeroDisplay: "stripIfInteger",
  });
}

/** Formats a quantity of a capability: "1,000", "5 GB" or "Unlimited". */
export function formatAmount(capability: Capability, amount: Limit): string {
  if (amount === "unlimited") return "Unlimited";
  if (!("unit" in capability && capability.unit === "bytes")) return formatNumber(amount);
  const step = Math.min(Math.floor(Math.log10(Math.max(amount, 1)) / 3), BYTE_UNITS.length - 1);
  return `${formatNumber(amount / 1000 ** step, { maximumFractionDigits: 1 })} ${BYTE_UNITS[step]}`;
}

/** Formats a pay-as-you-go rate: "$2 for each started 1,000". */
export function formatRate(
  capability: Capability,
  { price, per }: { price: number; per: number },
  currency: string,
): string {
  return `${formatMoney(price, currency)} ${per === 1 ? "each" : `for each started ${formatAmount(capability, per)}`}`;
}

/** Formats a value as a pricing table shows it: "Included", "Advanced", "10,000 / month for each member". */
export function formatValue(capability: Capability, value: Value): string {
  switch (capability.kind) {
    case "gate":
      return value === true ? "Included" : "Not included";
    case "tier":
      return formatTier(String(value));
    case "count":
      return formatLimit(capability, value);
    case "meter":
      return formatLimit(capability, value, capability.period === "never" ? undefined : capability.period);
    case "per_request":
      return formatLimit(capability, value, "request");
    case "rate":
      return formatLimit(capability, value, capability.window);
  }
}

function formatLimit(capability: Capability, value: Value, per?: string) {
  const limit = limitOf(value);
  if (limit === "unlimited") return "Unlimited";
  const rollover = rolloverOf(value);
  return [
    formatAmount(capability, limit),
    per && `/ ${per}`,
    isPerSeat(value) && "for each member",
    isSoft(value) && "(soft limit)",
    rollover && `(rolls over for ${formatRollover(capability, rollover)})`,
  ]
    .filter(Boolean)
    .join(" ");
}

/** Formats how long a meter's unused units last, and how many can: "1 month" or "3 months, up to 10,000". */
export function formatRollover(capability: Capability, { periods, max }: Rollover): string {
  const period = capability.kind === "meter" ? capability.period : "period";
  return `${periods} ${period}${periods === 1 ? "" : "s"}${max ? `, up to ${formatAmount(capability, max)}` : ""}`;
}

/** Formats a tier's key: "next_day" is "Next day". Up to three letters are initials, so "sla" is "SLA". */
export function formatTier(tier: string): string {
  return tier.length <= 3
    ? tier.toUpperCase()
    : tier.charAt(0).toUpperCase() + tier.slice(1).replaceAll("_", " ");
}
