import type { z } from "zod";
import {
  type Catalog,
  describeUpgrades,
  findCapability,
  formatAmount,
  formatDate,
  formatMoney,
  formatNumber,
  formatValue,
  type Value,
  withTaxNote,
} from "@/lib/catalog";
import { forSeats } from "@/lib/catalog/allowance";
import type { CheckContext } from "@/lib/entitlements/evaluate";
import { withHidden } from "@/lib/entitlements/hidden";
import { offersTo } from "@/lib/entitlements/offers";

/** A notification, as shown in the app and mailed. `action` is the label of its link, and `path` is the target. */
export type Message = {
  title: string;
  body: string;
  action: string;
  path: string;
  /** Who gets the mail, for its last line. The default is "an owner or admin". */
  audience?: string;
};

/** `checkContext` has the org's entitlements. A mail needs them to offer an upgrade; in the app, the pages do that. */
export type Context = { catalog: Catalog; timeZone: string; personal?: boolean; checkContext?: CheckContext };
type Formatters = ReturnType<typeof formattersFor>;

/**
 * Pairs an event with the function that writes its notification, which may return undefined for none.
 * An event about a hidden capability has none, unless it tells of a `charge`.
 */
export function template<Data extends object>(
  event: { name: string; schema: z.ZodType<Data> },
  render: (data: Data, formatters: Formatters) => Message | undefined,
) {
  return [
    event.name,
    (given: unknown, formatters: Formatters) => {
      const data = event.schema.parse(given);
      const isHidden = "capability" in data && formatters.isHidden(String(data.capability));
      return isHidden && !("charge" in data) ? undefined : render(data, formatters);
    },
  ] as const;
}

export const SEE_PLANS = { action: "See the plans", path: "/billing" };
export const SEE_USAGE = { action: "See your usage", path: "/usage" };

/** The helpers that templates format with. They fall back to the key if a plan or capability has been removed. */
export function formattersFor(context: Context) {
  const { timeZone, checkContext, personal = false } = context;
  const catalog = withHidden(context.catalog, { personal });
  const amount = (key: string, units: number) => {
    const capability = findCapability(catalog, key);
    return capability ? formatAmount(capability, units) : formatNumber(units);
  };
  return {
    personal,
    isHidden: (key: string) => Boolean(findCapability(catalog, key)?.hidden),
    amount,
    /** Adds "plus tax" or "(tax included)" to a list price. What an invoice charged has its tax in it already. */
    withTax: (price: string) => withTaxNote(price, catalog.tax),
    money: (sum: number) => formatMoney(sum, catalog.currency),
    name: (key: string) => findCapability(catalog, key)?.name ?? key,
    prompt: (key: string) => findCapability(catalog, key)?.prompt ?? "",
    /** What the org can buy to have `need` units in all, or "" if nothing would help. */
    offer(key: string, need: number) {
      if (!checkContext || !findCapability(checkContext.catalog, key)) return "";
      return describeUpgrades(
        offersTo(checkContext, key, need),
        catalog.currency,
        catalog.tax,
        personal,
      ).join(" ");
    },
    share: (key: string, used: number, limit: number) => `${amount(key, used)} of ${amount(key, limit)}`,
    value(key: string, given: Value) {
      const capability = findCapability(catalog, key);
      return capability
        ? formatValue(capability, personal ? forSeats(given, 1) : given)
        : JSON.stringify(given);
    },
    planName: (key: string) => catalog.plans[key]?.name ?? key,
    date: (time: string) => formatDate(time, timeZone, "long"),
  };
}
