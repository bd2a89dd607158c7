import {
  type Capability,
  type Catalog,
  formatAmount,
  formatValue,
  limitOf,
  planValue,
  rankOf,
  sortedPlans,
  type Value,
  valueSchema,
} from "@/lib/catalog";
import type { LineItems } from "./lines";

// Predicts an org's entitlements after a change, for display only. It copies the rules of the SQL function
// `private.resolve`, which alone decides what an org may do.

/** An override or a promotion that is in force when the change applies. Oldest first. */
export type Extra = { source: string; capability: string | null; value: unknown };

type ImpactInput = {
  catalog: Catalog;
  held: LineItems;
  /** Null for a cancellation. */
  target: LineItems | null;
  extras: Extra[];
  used: Record<string, number | null>;
};

export type Impact = ReturnType<typeof impactOf>;

/** What an org gains and loses by a change, and the count limits that it will be over afterwards. */
export function impactOf({ catalog, held, target, extras, used }: ImpactInput) {
  const planName = target?.plan.name ?? sortedPlans(catalog)[0]?.name;
  const compared = Object.entries(catalog.capabilities).map(([key, capability]) => {
    const before = forecast(catalog, key, capability, held, extras).value;
    const { value: after, own } = forecast(catalog, key, capability, target, extras);
    return { key, capability, before, after, own };
  });
  const moves = (direction: 1 | -1) =>
    compared
      .filter(({ capability, before, after }) => compare(capability, after, before) === direction)
      .map(({ key, capability, before, after }) => ({
        key,
        name: capability.name,
        from: formatValue(capability, before),
        to: formatValue(capability, after),
      }));

  const exceeded = compared.flatMap(({ capability, ...rest }) => {
    const count = used[rest.key] ?? 0;
    if (capability.kind !== "count" || isSoft(rest.after) || count <= rankOf(capability, rest.after))
      return [];
    return { ...rest, capability, count };
  });
  const over = exceeded.map(({ key, capability, after, own, count }) => {
    const noun = capability.name.replace(/^\p{Lu}(?=\p{Ll})/u, (initial) => initial.toLowerCase());
    const has = `${formatAmount(capability, count)} ${capability.unit ? "of " : ""}${noun}`;
    const room = `${own ? `${planName} has` : "you will have"} ${formatAmount(capability, limitOf(after))}`;
    return { key, summary: `${has}, ${room}`, excess: capability.excess };
  });
  const overLimits = exceeded.map(({ key, capability, after, count }) => ({
    key,
    used: count,
    limit: rankOf(capability, after),
  }));
  return { gains: moves(1), losses: moves(-1), over, overLimits };
}

/** A capability's value with these line items. `own` is true if no add-on, override or promotion changes the plan's. */
function forecast(
  catalog: Catalog,
  key: string,
  capability: Capability,
  lineItems: LineItems | null,
  extras: Extra[],
) {
  const granted = (source: string) =>
    extras
      .filter((extra) => extra.source === source && extra.capability === key)
      .flatMap(({ value }) => valueSchema(capability).safeParse(value).data ?? []);
  const override = granted("override").at(-1);
  if (override !== undefined) return { value: override, own: false };

  const base = planValue(catalog, sortedPlans(catalog)[0]?.key ?? "", key);
  const plan = lineItems ? (lineItems.plan.entitlements[key] ?? capability.default) : base;
  const values = [plan, base, ...granted("promotion")];
  const best = values.reduce((a, b) => (rankOf(capability, b) > rankOf(capability, a) ? b : a));
  if (typeof best !== "number" && typeof best !== "object") return { value: best, own: best === plan };

  const limit = (lineItems?.addons ?? []).reduce(
    (sum, { entitlements, quantity }) => sum + Number(entitlements[key] ?? 0) * quantity,
    rankOf(capability, best),
  );
  return {
    value: values.some(isSoft) ? { limit, soft: true } : limit,
    own: limit === rankOf(capability, plan),
  };
}

const isSoft = (value: Value) => typeof value === "object" && value.soft;

/** Of two equal limits, a soft one is the better. */
function compare(capability: Capability, a: Value, b: Value) {
  return Math.sign(rankOf(capability, a) - rankOf(capability, b) || Number(isSoft(a)) - Number(isSoft(b)));
}
