import { hasLimit } from "./kinds";
import { isFree, planValue } from "./plans";
import { type Catalog, catalogShape, planValueSchema, type Value } from "./schema";

const MAX_ENTRIES = { capabilities: 100, plans: 50, addons: 15, packs: 20 } as const;
const MAX_ACTIONS = 100;

export type Mistake = { path: string; message: string };

/** An invalid catalog. `mistakes` has each fault with its path, and the message lists them all. */
export class CatalogError extends Error {
  override name = "CatalogError";

  constructor(readonly mistakes: Mistake[]) {
    const lines = mistakes.map(({ path, message }) => `  ${path || "(top level)"}: ${message}`);
    super(`The pricing has ${lines.length === 1 ? "a mistake" : "mistakes"}:\n${lines.join("\n")}`);
  }
}

/** Validates pricing, and returns it with its defaults filled in. Throws a CatalogError that lists the mistakes. */
export function parseCatalog(input: unknown): Catalog {
  const parsed = catalogShape.safeParse(input);
  if (!parsed.success) {
    throw new CatalogError(
      parsed.error.issues.map((issue) => ({
        path: issue.path.join("."),
        message: (issue.code === "invalid_key" && issue.issues[0]?.message) || issue.message,
      })),
    );
  }
  const catalog = parsed.data;
  const mistakes = [
    catalogMistakes,
    capabilityMistakes,
    costMistakes,
    planMistakes,
    valueMistakes,
    addonMistakes,
    usageBillingMistakes,
  ].flatMap((find) => [...find(catalog)]);
  if (mistakes.length > 0) throw new CatalogError(mistakes);
  fillInAllowances(catalog);
  return catalog;
}

/** A plain `{ limit, soft }` stays as it was written, since the order of its keys is part of a version's fingerprint. */
function fillInAllowances({ capabilities, plans }: Catalog) {
  for (const { entitlements } of Object.values(plans)) {
    for (const [key, capability] of Object.entries(capabilities)) {
      const value = entitlements[key];
      if (typeof value === "object" && (value.soft === undefined || value.perSeat || value.rollover))
        entitlements[key] = planValueSchema(capability, value).parse(value);
    }
  }
}

/** Returns the capability with this key, or undefined. Any string is safe to pass, even "constructor". */
export function findCapability(catalog: Catalog, key: string) {
  return Object.hasOwn(catalog.capabilities, key) ? catalog.capabilities[key] : undefined;
}

function* catalogMistakes(catalog: Catalog): Generator<Mistake> {
  if (!Intl.supportedValuesOf("currency").includes(catalog.currency.toUpperCase())) {
    yield { path: "currency", message: `"${catalog.currency}" is not a known currency` };
  }
  for (const path of ["capabilities", "plans", "addons", "packs"] as const) {
    if (Object.keys(catalog[path]).length > MAX_ENTRIES[path]) {
      yield { path, message: `can hold at most ${MAX_ENTRIES[path]} entries` };
    }
  }
  const plans = Object.entries(catalog.plans);
  const unpriced = plans.filter(([, plan]) => isFree(plan)).map(([key]) => key);
  if (unpriced.length !== 1) {
    const found = unpriced.length === 0 ? "none" : unpriced.join(", ");
    yield { path: "plans", message: `exactly one plan must have no price; found ${found}` };
  }
  for (const [key] of plans.filter(([, { recommended, retired }]) => recommended && !retired).slice(1))
    yield { path: `plans.${key}.recommended`, message: "only one plan can be recommended" };
}

function* capabilityMistakes({ capabilities }: Catalog): Generator<Mistake> {
  if (capabilities.seats?.kind !== "count") {
    yield { path: "capabilities.seats", message: 'must be a count, even if it is "unlimited" on every plan' };
  }
  for (const [key, capability] of Object.entries(capabilities)) {
    if (capability.kind !== "tier") continue;
    if (new Set(capability.tiers).size < capability.tiers.length) {
      yield { path: `capabilities.${key}.tiers`, message: "names a tier twice" };
    }
    if (!capability.tiers.includes(capability.default)) {
      yield { path: `capabilities.${key}.default`, message: `must be one of ${capability.tiers.join(", ")}` };
    }
  }
}

function* costMistakes({ capabilities }: Catalog): Generator<Mistake> {
  for (const [key, capability] of Object.entries(capabilities)) {
    const path = `capabilities.${key}.costs`;
    const costs = Object.entries((capability.kind === "meter" && capability.costs) || {});
    if (costs.length > MAX_ACTIONS) yield { path, message: `can hold at most ${MAX_ACTIONS} actions` };
    for (const [action, cost] of costs) {
      if (typeof cost === "number") continue;
      if (cost.input + cost.output === 0)
        yield { path: `${path}.${action}`, message: "must charge for input or for output" };
      // A hold for the worst case assumes that nothing is cached.
      if ((cost.cachedInput ?? 0) > cost.input)
        yield { path: `${path}.${action}.cachedInput`, message: "must not be more than input" };
    }
  }
}

function* planMistakes(catalog: Catalog): Generator<Mistake> {
  for (const [planKey, plan] of Object.entries(catalog.plans)) {
    if (plan.trial && !plan.price) {
      yield { path: `plans.${planKey}.trial`, message: "only a plan with a price can have a trial" };
    }
    for (const field of ["trial", "perSeat", "overage", "contact"] as const) {
      if (plan.price?.once && plan[field])
        yield { path: `plans.${planKey}.${field}`, message: "cannot be set on a lifetime plan" };
    }
    if (plan.trial && plan.price && plan.contact) {
      yield { path: `plans.${planKey}.trial`, message: "cannot be set on a plan with a contact" };
    }
    if (plan.retired && isFree(plan)) {
      yield { path: `plans.${planKey}.retired`, message: "only a plan with a price can be retired" };
    }
  }
}

function* valueMistakes(catalog: Catalog): Generator<Mistake> {
  for (const [planKey, plan] of Object.entries(catalog.plans)) {
    for (const [key, value] of Object.entries(plan.entitlements)) {
      const path = `plans.${planKey}.entitlements.${key}`;
      const capability = findCapability(catalog, key);
      if (!capability) {
        yield { path, message: "is not a capability" };
        continue;
      }
      const { data, error } = planValueSchema(capability, value).safeParse(value);
      for (const issue of error?.issues ?? [])
        yield { path: [path, ...issue.path].join("."), message: issue.message };
      if (capability.kind !== "meter" || typeof data !== "object" || !data.rollover) continue;
      if (data.soft) yield { path: `${path}.rollover`, message: "needs a hard limit" };
      if (capability.period === "never")
        yield { path: `${path}.rollover`, message: "needs a meter that resets" };
    }
  }
}

function* addonMistakes(catalog: Catalog): Generator<Mistake> {
  for (const [addonKey, addon] of Object.entries(catalog.addons)) {
    if (Object.hasOwn(catalog.plans, addonKey)) {
      yield { path: `addons.${addonKey}`, message: "has the same key as a plan" };
    }
    if (Object.keys(addon.adds).length === 0) {
      yield { path: `addons.${addonKey}.adds`, message: "must add to at least one limit" };
    }
    for (const key of Object.keys(addon.adds)) {
      const kind = findCapability(catalog, key)?.kind;
      const path = `addons.${addonKey}.adds.${key}`;
      if (!kind) yield { path, message: "is not a capability" };
      else if (!hasLimit(kind)) yield { path, message: `is a ${kind}, so it cannot be added to` };
    }
  }
}

function* usageBillingMistakes(catalog: Catalog): Generator<Mistake> {
  const isMeter = (key: string) => findCapability(catalog, key)?.kind === "meter";
  for (const [key, { capability }] of Object.entries(catalog.packs)) {
    if (!isMeter(capability)) yield { path: `packs.${key}.capability`, message: "must be a meter" };
  }
  for (const [key, { price, perSeat, overage = {} }] of Object.entries(catalog.plans)) {
    if (perSeat && !price) yield { path: `plans.${key}.perSeat`, message: "needs a plan with a price" };
    for (const meter of Object.keys(overage)) {
      const path = `plans.${key}.overage.${meter}`;
      if (!price) yield { path, message: "needs a plan with a price" };
      else if (!isMeter(meter)) yield { path, message: "must be a meter" };
      // With no hard limit there would be nothing for the cap to stop.
      else if (!isHard(planValue(catalog, key, meter)))
        yield { path, message: "needs a hard limit on this meter" };
    }
  }
}

const isHard = (value: Value) => typeof value === "number" || (typeof value === "object" && !value.soft);
