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

export function formatLikeServer(number: number, options?: Intl.NumberFormatOptions) {
  const passed = globalThis.document?.documentElement.dataset.separators;
  if (!passed) return number.toLocaleString(locale(), options);
  const server: ReturnType<typeof serverSeparators> = JSON.parse(passed);
  const { useGrouping, ...separators } = options?.style === "currency" ? server.money : server.number;
  return new Intl.NumberFormat(locale(), { useGrouping, ...options })
    .formatToParts(number)
    .map(({ type, value }) => (type === "group" || type === "decimal" ? separators[type] : value))
    .join("");
}
