import {
  type Catalog,
  formatAmount,
  formatMoney,
  formatNumber,
  INTERVALS,
  isFree,
  type Meter,
  rankOf,
  type Terms,
  termsOf,
  type Value,
} from "@/lib/catalog";
import { isPerSeat, isSoft, seatsCounted } from "@/lib/catalog/allowance";
import { countOf, inSentence } from "@/lib/catalog/sales-copy";

// What each thing on sale earns, and what it costs if all of it is used. docs/margins.md has the method.

/** `costs` is null if nothing limits it. `key` tells the same line in two catalogs. */
export type Margin = { key: string; name: string; earns: number; costs: number | null; notes: string[] };

type Costed = Meter & { key: string; unitCost: NonNullable<Meter["unitCost"]> };

/** The team that stands for a plan with no hard limit on members. */
const LARGE_TEAM = 1_000;
/** How many of a meter's periods are in a month, as a fraction. */
const IN_A_MONTH = { day: [30, 1], month: [1, 1], year: [1, 12], never: [0, 1] } as const;

export const costedMeters = ({ capabilities }: Catalog): Costed[] =>
  Object.entries(capabilities).flatMap(([key, meter]) =>
    meter.kind === "meter" && meter.unitCost ? { ...meter, key, unitCost: meter.unitCost } : [],
  );

/** The lines of the plans, add-ons and packs on sale. Empty if no meter has a `unitCost`. */
export function marginsOnSale(catalog: Catalog): Margin[] {
  const meters = costedMeters(catalog);
  if (meters.length === 0) return [];
  const packs = Object.entries(catalog.packs).flatMap(([key, { name, capability, amount, price }]) => {
    const meter = meters.find((each) => each.key === capability);
    return meter
      ? { key: `packs.${key}`, name: `Pack: ${name}`, earns: price, costs: costOf(meter, amount), notes: [] }
      : [];
  });
  return [...termsOf(catalog).flatMap((terms) => marginsOfTerms(catalog, terms)), ...packs];
}

/** The lines of one version of a plan or an add-on: one for each way to pay, and one for each pay-as-you-go rate. */
export function marginsOfTerms(catalog: Catalog, terms: Terms): Margin[] {
  const { key, name, price } = terms;
  const intervals = price?.month ? INTERVALS.filter((each) => price[each]) : (["month"] as const);
  const lines = intervals.flatMap((interval) => {
    const earns = ({ price }: Terms, quantity: number) =>
      Math.floor(((price?.[interval] ?? 0) * quantity) / (interval === "year" ? 12 : 1));
    const figures =
      terms.kind === "plan" ? planFigures(catalog, terms, earns) : addonFigures(catalog, terms, earns);
    const title = interval === "year" ? `${name}, paid yearly` : name;
    return figures ? { key: `${key}.${interval}`, name: title, ...figures } : [];
  });
  const rates = costedMeters(catalog).flatMap((meter) => {
    const rate = terms.overage?.[meter.key];
    if (!rate) return [];
    // Enough blocks that rounding does not hide a cost below the currency's smallest unit.
    const blocks = Math.ceil(meter.unitCost.per / rate.per);
    const [earns, units] = [rate.price * blocks, rate.per * blocks];
    const title = `${name}, pay-as-you-go: ${countOf(meter, units)}`;
    return { key: `${key}.overage.${meter.key}`, name: title, earns, costs: costOf(meter, units), notes: [] };
  });
  return [...lines, ...rates];
}

type Earns = (terms: Terms, quantity: number) => number;

/** A margin is lowest either with one member or with the most that the plan allows. */
function planFigures(catalog: Catalog, plan: Terms, earnsOf: Earns) {
  const meters = costedMeters(catalog);
  const free = Object.values(catalog.plans).find(isFree)?.entitlements;
  // Every org has the free plan too, and gets the better of the two.
  const valuesOf = ({ key, default: fallback }: { key: string; default: Value }) =>
    [plan.entitlements[key], free?.[key]].map((value) => value ?? fallback);
  const seats = valuesOf({ key: "seats", default: catalog.capabilities.seats?.default ?? 1 });
  const largest = Math.max(...seats.map((value) => seatsCounted(LARGE_TEAM, value)));
  const bySeat = plan.perSeat || meters.some((meter) => valuesOf(meter).some(isPerSeat));

  function figuresWith(members: number) {
    const allowances = meters.map((meter) => ({
      meter,
      units: Math.max(...valuesOf(meter).map((value) => rankOf(meter, value, members))),
      soft: valuesOf(meter).some(isSoft),
    }));
    const earns = earnsOf(plan, plan.perSeat ? members : 1);
    const { costs, notes, limited } = figuresOf(catalog, allowances, earns);
    if (bySeat) notes.unshift(`With ${formatNumber(members)} ${members === 1 ? "member" : "members"}.`);
    const once = plan.price?.once;
    if (once) notes.unshift(lifetimeNote(once, costs, catalog.currency));
    return { margin: earns - limited, figures: { earns, costs, notes } };
  }
  const [alone, full] = [figuresWith(1), figuresWith(largest)];
  return (full.margin < alone.margin ? full : alone).figures;
}

/** Undefined if it adds nothing that has a cost. Extra seats bring the allowances of whichever plan gains least by them. */
function addonFigures(catalog: Catalog, addon: Terms, earnsOf: Earns) {
  const seats = Number(addon.entitlements.seats ?? 0);
  const figuresOn = (plan?: Terms) => {
    const allowances = costedMeters(catalog).map((meter) => {
      const value = plan?.entitlements[meter.key] ?? 0;
      const bySeat = isPerSeat(value) ? rankOf(meter, value, seats) : 0;
      return { meter, units: Number(addon.entitlements[meter.key] ?? 0) + bySeat, soft: false };
    });
    if (allowances.every(({ units }) => units === 0)) return [];
    const earns = earnsOf(addon, 1) + (plan?.perSeat ? earnsOf(plan, seats) : 0);
    const { limited: costs, notes } = figuresOf(catalog, allowances, earns);
    return { earns, costs, notes: plan ? [`On ${plan.name}.`, ...notes] : notes };
  };
  // An add-on is billed at its plan's interval, so the plan must be sold at this one.
  const hosts = termsOf(catalog).filter((plan) => takesExtraSeats(plan) && earnsOf(plan, 1) > 0);
  const plans = seats ? hosts : [undefined];
  return plans.flatMap(figuresOn).sort((a, b) => a.earns - a.costs - (b.earns - b.costs))[0];
}

const takesExtraSeats = ({ kind, price, entitlements }: Terms) =>
  kind === "plan" && price?.month && entitlements.seats !== "unlimited";

type Allowed = { meter: Costed; units: number; soft: boolean };

/** `limited` is the monthly cost of the allowances that have a limit. */
function figuresOf({ currency }: Catalog, allowances: Allowed[], earns: number) {
  const monthly = ({ meter, units }: Allowed) =>
    Number.isFinite(units) ? costOf(meter, units, IN_A_MONTH[meter.period]) : 0;
  const limited = allowances.reduce((sum, each) => sum + monthly(each), 0);
  const notes = allowances.flatMap((allowance) => {
    const { meter, units, soft } = allowance;
    const noun = inSentence(meter.name);
    const isUnlimited = !Number.isFinite(units);
    const once = meter.period === "never" && !isUnlimited && units > 0;
    const spare = BigInt(Math.max(earns - limited + monthly(allowance), 0));
    const breakEven = Number((spare * BigInt(meter.unitCost.per)) / BigInt(meter.unitCost.price));
    const warning = breakEven > 0 ? `: it loses money past ${formatAmount(meter, breakEven)} a month.` : ".";
    return [
      once && `Also ${formatMoney(costOf(meter, units), currency)} once, for ${countOf(meter, units)}.`,
      (isUnlimited || soft) && `${isUnlimited ? "No limit" : "A soft limit"} on ${noun}${warning}`,
    ].filter((note) => typeof note === "string");
  });
  return { costs: allowances.every(({ units }) => Number.isFinite(units)) ? limited : null, limited, notes };
}

function lifetimeNote(price: number, monthlyCost: number | null, currency: string) {
  const months = monthlyCost ? Math.floor(price / monthlyCost) : undefined;
  const covers =
    months === undefined ? "" : `, which covers ${formatNumber(months)} ${months === 1 ? "month" : "months"}`;
  return `Sold for ${formatMoney(price, currency)} once${covers}.`;
}

/** What `times / over` of these units cost, rounded up. The product can pass 2^53. */
function costOf({ unitCost }: Costed, units: number, [times, over]: readonly [number, number] = [1, 1]) {
  const divisor = BigInt(unitCost.per * over);
  return Number((BigInt(units) * BigInt(unitCost.price * times) + divisor - 1n) / divisor);
}
