import { formatMoney, formatNumber, formatValue } from "./format";
import { planValue } from "./plans";
import { describeCost, describeUnitCost } from "./sales-copy";
import type { Catalog, Meter, Price } from "./schema";

/** `before` and `after` are in words, and null where there is nothing. */
export type Difference = {
  path: string;
  label: string;
  before: string | null;
  after: string | null;
  /** Set if an action is removed, or changes between a flat cost and one by tokens. Code that names it can then fail. */
  breaksAction?: true;
};

/** One setting of a catalog. `exact` is what is compared, because two sizes can differ and both read "5 GB". */
type Setting = { label: string; shown: string; exact: string; chargedBy?: "count" | "tokens" };

const DEFINITION = /^capabilities\.\w+\.(kind|period|reset|window|tiers)$/;

/** Returns what changes from one catalog to the next. Something removed is one difference, not one for each of its parts. */
export function diffCatalogs(from: Catalog | undefined, to: Catalog): Difference[] {
  const [before, after] = [new Map(from && settingsOf(from)), new Map(settingsOf(to))];
  const isRemoved = (path: string) => before.has(path) && !after.has(path);
  return [...new Map([...after, ...before])].flatMap(([path, { label }]): Difference | [] => {
    const [old, next] = [before.get(path), after.get(path)];
    const owner = path.split(".", 2).join(".");
    if (old?.exact === next?.exact || (owner !== path && isRemoved(owner))) return [];
    const words = old?.shown === next?.shown ? "exact" : "shown";
    const difference = { path, label, before: old?.[words] ?? null, after: next?.[words] ?? null };
    return old?.chargedBy && old.chargedBy !== next?.chargedBy
      ? { ...difference, breaksAction: true }
      : difference;
  });
}

/**
 * Returns whether a difference removes a capability, or changes its kind, period, reset, window or tiers.
 * All versions of all plans share those, so such a difference changes what subscribers have already bought.
 * One that `breaksAction` counts too.
 */
export function redefines({ path, before, after, breaksAction }: Difference): boolean {
  if (breaksAction) return true;
  return before !== null && (DEFINITION.test(path) || (after === null && /^capabilities\.\w+$/.test(path)));
}

/** Returns those of `differences` that change or remove something that `edits` set, as when a push undoes a console edit. */
export function undoing(edits: Difference[], differences: Difference[]): Difference[] {
  const within = (inner: string, outer: string) => `${inner}.`.startsWith(`${outer}.`);
  return differences.filter(({ path, after }) =>
    edits.some((edit) => edit.path === path || (after === null && within(edit.path, path))),
  );
}

/** Formats a difference as one line, such as "~ currency: usd → eur". It starts with + or - to add or remove. */
export function describeDifference({ path, before, after }: Difference): string {
  if (before === null) return `+ ${path}: ${after}`;
  return after === null ? `- ${path}: ${before}` : `~ ${path}: ${before} → ${after}`;
}

function setting(path: string, label: string, value: unknown, shown?: string): [string, Setting][] {
  if (value === undefined) return [];
  const exact = typeof value === "string" ? value : JSON.stringify(value);
  return [[path, { label, exact, shown: shown ?? exact }]];
}

function* costsOf(path: string, meter: Meter, currency: string): Generator<[string, Setting]> {
  const { name, costs = {}, unitCost } = meter;
  for (const [action, cost] of Object.entries(costs)) {
    const words = { label: `${name}: cost of ${action}`, shown: describeCost(meter, cost) };
    const chargedBy = typeof cost === "number" ? "count" : "tokens";
    yield [`${path}.costs.${action}`, { ...words, exact: JSON.stringify(cost), chargedBy }];
  }
  yield* setting(`${path}.unitCost`, `${name}: cost to you`, unitCost, describeUnitCost(meter, currency));
}

function* settingsOf(catalog: Catalog): Generator<[string, Setting]> {
  const { currency, capabilities, plans, addons, packs } = catalog;
  function* prices(path: string, name: string, price?: Price) {
    for (const [interval, amount] of Object.entries(price ?? {})) {
      if (!amount) continue;
      const shown = formatMoney(amount, currency);
      const label = `${name}: ${interval === "once" ? "lifetime" : `${interval}ly`} price`;
      yield* setting(`${path}.price.${interval}`, label, amount, shown);
    }
  }

  yield* setting("currency", "Currency", currency);
  yield* setting("tax.behavior", "Tax", catalog.tax?.behavior);
  yield* setting("tax.code", "Tax code", catalog.tax?.code);
  yield* setting("promotionCodes", "Promotion codes", catalog.promotionCodes || undefined);
  yield* setting("localCurrency", "Local currency", catalog.localCurrency);
  for (const [key, capability] of Object.entries(capabilities)) {
    yield* setting(`capabilities.${key}`, "Capability", key, capability.name);
    for (const [field, value] of Object.entries(capability)) {
      if (field !== "costs" && field !== "unitCost")
        yield* setting(`capabilities.${key}.${field}`, `${capability.name}: ${field}`, value);
    }
    if (capability.kind === "meter") yield* costsOf(`capabilities.${key}`, capability, currency);
  }
  for (const [key, plan] of Object.entries(plans)) {
    const { name, description, price, trial, retired, perSeat, overage, contact, recommended } = plan;
    const path = `plans.${key}`;
    yield* setting(path, "Plan", key, name);
    yield* setting(`${path}.name`, `${name}: name`, name);
    yield* setting(`${path}.description`, `${name}: description`, description);
    yield* setting(`${path}.retired`, `${name}: status`, retired ? "Retired" : "Offered");
    yield* setting(`${path}.contact`, `${name}: contact`, contact);
    yield* setting(`${path}.recommended`, `${name}: recommended`, recommended || undefined);
    yield* prices(path, name, price);
    yield* setting(`${path}.perSeat`, `${name}: priced`, perSeat || undefined, "For each member");
    for (const [meter, rate] of Object.entries(overage ?? {})) {
      const shown = `${formatMoney(rate.price, currency)} per ${formatNumber(rate.per)}`;
      yield* setting(`${path}.overage.${meter}`, `${name}: pay-as-you-go`, rate, shown);
    }
    const trialTerms = trial && `${trial.days} days, ${trial.card ? "with" : "without"} a card`;
    yield* setting(`${path}.trial`, `${name}: trial`, trialTerms);
    for (const [each, capability] of Object.entries(capabilities)) {
      const value = planValue(catalog, key, each);
      yield* setting(
        `${path}.entitlements.${each}`,
        `${name}: ${capability.name}`,
        value,
        formatValue(capability, value),
      );
    }
  }
  for (const [key, { name, price, adds }] of Object.entries(addons)) {
    const path = `addons.${key}`;
    yield* setting(path, "Add-on", key, name);
    yield* setting(`${path}.name`, `${name}: name`, name);
    yield* prices(path, name, price);
    for (const [each, amount] of Object.entries(adds))
      yield* setting(`${path}.adds.${each}`, `${name}: ${capabilities[each]?.name}`, amount);
  }
  for (const [key, pack] of Object.entries(packs)) {
    yield* setting(`packs.${key}`, "Pack", key, pack.name);
    for (const [field, value] of Object.entries(pack)) {
      const shown = field === "price" ? formatMoney(pack.price, currency) : undefined;
      yield* setting(`packs.${key}.${field}`, `${pack.name}: ${field}`, value, shown);
    }
  }
}
