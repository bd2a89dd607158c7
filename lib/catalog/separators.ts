import { locale } from "#locale";

// Node and a browser can write a number differently: in "fr-CH", Node has 1'000 where Chrome has 1 000, and Chrome has
// no "is-IS" at all. React would then throw away the server's HTML. So the browser uses the server's separators.

/** What the locale puts between thousands and before decimals, and whether it groups a number of four digits. */
export function separatorsOf(options?: Intl.NumberFormatOptions) {
  const format = new Intl.NumberFormat(locale(), options);
  const find = (wanted: string, number: number) =>
    format.formatToParts(number).find(({ type }) => type === wanted)?.value;
  return {
    group: find("group", 1_000_000) ?? ",",
    decimal: find("decimal", 0.5) ?? ".",
    useGrouping: find("group", 1_000) ? ("always" as const) : ("min2" as const),
  };
}

/** Some locales have other separators for money: "de-AT" writes 1 000, but € 1.000. */
export const MONEY = { style: "currency", currency: "usd" } as const;

/** The root layout passes these to the browser, as JSON in `data-separators`. */
export const serverSeparators = () => ({ number: separatorsOf(), money: separatorsOf(MONEY) });

/** Making a formatter costs far more than using it, and each refusal formats several numbers. */
const formatters = new Map<string, Intl.NumberFormat>();

function formatterFor(options?: Intl.NumberFormatOptions) {
  const key = JSON.stringify([locale(), options]);
  const formatter = formatters.get(key) ?? new Intl.NumberFormat(locale(), options);
  formatters.set(key, formatter);
  return formatter;
}

export function formatLikeServer(number: number, options?: Intl.NumberFormatOptions) {
  const passed = globalThis.document?.documentElement.dataset.separators;
  if (!passed) return formatterFor(options).format(number);
  const server: ReturnType<typeof serverSeparators> = JSON.parse(passed);
  const { useGrouping, ...separators } = options?.style === "currency" ? server.money : server.number;
  return formatterFor({ useGrouping, ...options })
    .formatToParts(number)
    .map(({ type, value }) => (type === "group" || type === "decimal" ? separators[type] : value))
    .join("");
}
