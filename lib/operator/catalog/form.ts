import { isDeepStrictEqual } from "node:util";
import {
  type Capability,
  type Catalog,
  catalogShape,
  findPlan,
  formatMoney,
  isFree,
  limitHint,
  MAX_MONEY,
  MAX_ROLLOVER_PERIODS,
  minimumCharge,
  moneyText,
  readLimit,
  scaled,
  type Value,
} from "@/lib/catalog";
import { simplified } from "@/lib/catalog/allowance";
import { readMoney } from "@/lib/http/fields";
import { ProblemError } from "@/lib/http/problem";
import { type CatalogEdit, requireAction } from "./edit";

// Converts between the catalog's values and the fields of the console's forms.

type FormValues = Partial<Record<string, string>>;

const mistake = (field: string, detail: string) => new ProblemError("invalid_request", detail, { field });

export function priceText(amount: number | undefined, currency: string): string {
  return amount === undefined ? "" : moneyText(amount, currency);
}

function readAmount(typed: FormValues, field: string, currency: string) {
  const minimum = minimumCharge(currency);
  const read = readMoney(typed[field] ?? "", currency);
  if (read >= minimum && read <= MAX_MONEY) return read;
  if (read >= 1 && read < minimum)
    throw mistake(field, `Stripe's minimum charge is ${formatMoney(minimum, currency)}.`);
  const range = `${formatMoney(minimum, currency)} to ${formatMoney(MAX_MONEY, currency)}`;
  throw mistake(field, `Enter an amount from ${range}.`);
}

export function readPrice(typed: FormValues, currency: string) {
  const amount = (field: string) => readAmount(typed, field, currency);
  return { month: amount("month"), year: typed.year?.trim() ? amount("year") : undefined };
}

/** Reads only the fields that the form shows for this way of selling a plan. */
function readSale(typed: FormValues, currency: string) {
  switch (typed.sold ?? "subscription") {
    case "subscription":
      return { price: readPrice(typed, currency), trial: readTrial(typed), contact: null };
    case "lifetime":
      return { price: { once: readAmount(typed, "once", currency) }, contact: null };
    case "contact": {
      const contact = catalogShape.shape.plans.valueType.shape.contact.safeParse(typed.contact?.trim()).data;
      if (!contact)
        throw mistake(
          "contact",
          "Enter a link, such as https://example.com/sales or mailto:sales@example.com.",
        );
      const priced = typed.month?.trim() || typed.year?.trim();
      return { price: priced ? readPrice(typed, currency) : undefined, contact };
    }
    default:
      throw mistake("sold", "Choose how it is sold.");
  }
}

function readValue(capability: Capability, key: string, typed: FormValues): Value {
  const field = `value.${key}`;
  const text = typed[field]?.trim() ?? "";
  switch (capability.kind) {
    case "gate":
      return text === "true";
    case "tier":
      return text;
    case "count":
    case "per_request":
    case "meter":
    case "rate": {
      const limit = readLimit(capability, text);
      if (limit === undefined) throw mistake(field, `Enter ${limitHint(capability)}.`);
      if (limit === "unlimited") return limit;
      const [soft, perSeat] = [Boolean(typed[`soft.${key}`]), Boolean(typed[`perSeat.${key}`])];
      const rollover = readRollover(capability, key, typed);
      if (soft && rollover) throw mistake(`periods.${key}`, "A soft limit cannot roll over.");
      return simplified({ limit, soft, perSeat, rollover });
    }
  }
}

function readRollover(capability: Capability, key: string, typed: FormValues) {
  const periods = scaled(typed[`periods.${key}`]?.trim() || "0", 0);
  if (!(periods <= MAX_ROLLOVER_PERIODS))
    throw mistake(`periods.${key}`, `Enter up to ${MAX_ROLLOVER_PERIODS}, or nothing for no rollover.`);
  if (periods === 0) return undefined;
  const field = `max.${key}`;
  return typed[field]?.trim() ? { periods, max: readUnits(capability, typed, field) } : { periods };
}

function readUnits(capability: Capability, typed: FormValues, field: string) {
  const units = readLimit(capability, typed[field]?.trim() ?? "");
  if (typeof units === "number" && units > 0) return units;
  const inBytes = "unit" in capability && capability.unit;
  throw mistake(field, inBytes ? 'Enter a size, such as "20 MB".' : "Enter a whole number from 1 to 10^15.");
}

/** Turns an action's form into an edit. A flat cost stays flat, and one by tokens stays so. */
export function readCostForm(catalog: Catalog, key: string, action: string, typed: FormValues): CatalogEdit {
  const { meter, cost: old } = requireAction(catalog, key, action);
  if (typeof old === "number") return { type: "cost", key, action, cost: readUnits(meter, typed, "units") };
  function read(field: string, min = 0) {
    const number = scaled(typed[field] ?? "", 0);
    if (number >= min && number <= 10 ** 9) return number;
    throw mistake(field, `Enter a whole number from ${min} to 10^9.`);
  }
  const [input, output, per] = [read("input"), read("output"), read("per", 1)];
  const cachedInput = typed.cachedInput?.trim() ? read("cachedInput") : undefined;
  if (input + output === 0) throw mistake("output", "Charge for input, for output or for both.");
  if (cachedInput && cachedInput > input) throw mistake("cachedInput", "Enter no more than input costs.");
  return { type: "cost", key, action, cost: { input, output, cachedInput, per } };
}

function readTrial({ trialDays = "", trialCard }: FormValues) {
  const days = scaled(trialDays.trim() || "0", 0);
  if (!(days <= 730)) throw mistake("trialDays", "Enter up to 730 days, or nothing for no trial.");
  return days === 0 ? undefined : { days, card: trialCard !== "false" };
}

/** Turns a plan's form into an edit. It includes only the entitlements that change, so that it fits in a URL. */
export function readPlanForm(catalog: Catalog, type: "plan" | "new-plan", typed: FormValues): CatalogEdit {
  const { keyType, valueType } = catalogShape.shape.plans;
  const key = typed.key?.trim() ?? "";
  const plan = findPlan(catalog, key);
  if (type === "new-plan" && (plan || Object.hasOwn(catalog.addons, key)))
    throw mistake("key", "A plan or an add-on already has this key.");
  if (!keyType.safeParse(key).success)
    throw mistake("key", "Use up to 40 lower-case letters, digits or _, starting with a letter.");
  const words = { name: typed.name, description: typed.description?.trim() || undefined };
  const [issue] = valueType.pick({ name: true, description: true }).safeParse(words).error?.issues ?? [];
  if (issue) throw mistake(String(issue.path[0]), issue.message);

  const fields = {
    ...words,
    ...(!(plan && isFree(plan)) && readSale(typed, catalog.currency)),
    recommended: Boolean(typed.recommended),
  };
  const changed = Object.entries(catalog.capabilities).flatMap(([each, capability]) => {
    const value = readValue(capability, each, typed);
    return isDeepStrictEqual(value, simplified(plan?.entitlements[each] ?? capability.default))
      ? []
      : [[each, value]];
  });
  return { type, key, fields, changedValues: Object.fromEntries(changed) };
}
