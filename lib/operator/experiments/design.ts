import { z } from "zod";
import {
  type Capability,
  type Catalog,
  catalogShape,
  findCapability,
  findPlan,
  isFree,
  type KeyedPlan,
  limitHint,
  limitOf,
  planValue,
  readLimit,
  satisfies,
  sortedPlans,
  type Value,
  valueSchema,
} from "@/lib/catalog";
import { isPerSeat, isSoft } from "@/lib/catalog/allowance";
import { ProblemError } from "@/lib/http/problem";

// Pure, and safe to import in the browser.

export const EXPERIMENT_KINDS = ["limit", "prompt", "plans"] as const;
export const VARIANT_KEYS = ["control", "b", "c", "d", "e"] as const;

const WEIGHT = "must be a whole number from 1 to 100";
const variant = z.object({
  weight: z.coerce.number(WEIGHT).int(WEIGHT).min(1, WEIGHT).max(100, WEIGHT),
  /** As it was typed: a value, a prompt or plan keys. The control has none. */
  setting: z.string().trim().max(200, "must be at most 200 characters").default(""),
});

export const experimentFields = z.object({
  key: catalogShape.shape.plans.keyType,
  kind: z.enum(EXPERIMENT_KINDS),
  plan: z.string().max(40),
  capability: z.string().max(40).optional(),
  reason: z
    .string()
    .trim()
    .min(1, "must say what you want to learn")
    .max(500, "must be at most 500 characters"),
  variants: z.array(variant).min(2, "must be 2 to 5").max(VARIANT_KEYS.length, "must be 2 to 5"),
});

export type ExperimentFields = z.output<typeof experimentFields>;

/** A field's error. The form shows it beside the field, so the message does not name the field. */
const invalid = (field: string, detail: string) => new ProblemError("invalid_request", detail, { field });

/** A plan with a contact and no price is only listed. */
export const canBeHeld = (plan: KeyedPlan) => isFree(plan) || Boolean(plan.price);

/** Validates the form against the catalog, and returns the row to store. Throws the first mistake, with its field. */
export function designExperiment({ variants, ...fields }: ExperimentFields, catalog: Catalog) {
  const plan = findPlan(catalog, fields.plan);
  if (!plan) throw invalid("plan", "is not in the catalog.");
  if (!canBeHeld(plan)) throw invalid("plan", "has a contact and no price, so no org can get it.");
  const key = fields.kind === "plans" ? null : (fields.capability ?? "");
  const capability = findCapability(catalog, key ?? "");
  if (key !== null && !capability) throw invalid("capability", "is not in the catalog.");

  function settingOf(text: string, field: string, plan: KeyedPlan) {
    if (!text) throw invalid(field, "must not be empty.");
    if (!key || !capability) return { plans: plansIn(text, field, catalog) };
    if (fields.kind === "prompt") return { prompt: text };
    const value = valueIn(text, field, capability);
    const control = planValue(catalog, plan.key, key);
    if (plan.price && isLess(capability, value, control))
      throw invalid(
        field,
        `would have no effect: an experiment never lowers what ${plan.name} ${plan.price.once ? "customers" : "subscribers"} bought.`,
      );
    // A variant is for each member if the control is, so that only the number varies.
    const limit = limitOf(value);
    return {
      value:
        isPerSeat(control) && limit !== "unlimited" ? { limit, soft: isSoft(value), perSeat: true } : value,
    };
  }
  return {
    ...fields,
    capability: key,
    variants: variants.map(({ weight, setting }, index) => ({
      key: VARIANT_KEYS[index] ?? String(index),
      weight,
      ...(index > 0 && settingOf(setting, `variants.${index}.setting`, plan)),
    })),
  };
}

function plansIn(text: string, field: string, catalog: Catalog) {
  const keys = [...new Set(text.match(/[^\s,]+/g))];
  const onSale = sortedPlans(catalog).flatMap(({ key, price }) => (price ? key : []));
  if (keys.length === 0 || keys.some((key) => !onSale.includes(key)))
    throw invalid(field, `must be some of ${onSale.join(", ")}.`);
  return keys;
}

function valueIn(text: string, field: string, capability: Capability): Value {
  const value = uncheckedValueIn(text, field, capability);
  const parsed = valueSchema(capability).safeParse(value);
  if (parsed.success) return parsed.data;
  throw invalid(field, typeof value === "object" ? "cannot be soft." : `${parsed.error.issues[0]?.message}.`);
}

function uncheckedValueIn(
  text: string,
  field: string,
  capability: Capability,
): boolean | string | number | object {
  switch (capability.kind) {
    case "gate":
      return /^(true|false)$/.test(text) ? text === "true" : text;
    case "tier":
      return text;
    case "count":
    case "per_request":
    case "meter":
    case "rate": {
      const limit = readLimit(capability, text.replace(/ soft$/, ""));
      if (limit === undefined) throw invalid(field, `must be ${limitHint(capability)}.`);
      return text.endsWith(" soft") ? { limit, soft: true } : limit;
    }
  }
}

function isLess(capability: Capability, value: Value, bought: Value): boolean {
  switch (capability.kind) {
    case "gate":
      return bought === true && value === false;
    case "tier":
      return !satisfies(capability, value, String(bought));
    case "count":
    case "per_request":
    case "meter":
    case "rate": {
      const limit = limitOf(bought);
      return !satisfies(capability, value, limit === "unlimited" ? Infinity : limit);
    }
  }
}
