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
  visibleCapabilities,
} from "@/lib/catalog";
import { inSentence } from "@/lib/catalog/sales-copy";

// Predicts an org's entitlements after a change, for display only. It copies the rules of the SQL function
// `private.resolve`, which alone decides what an org may do.

/** An override or a promotion that is in force when the change applies. Oldest first. */
export type Extra = { source: string; capability: string | null; value: unknown };

type Terms = { name: string; entitlements: Record<string, Value> };
/** A plan and its add-ons, bought or only on sale. */
type Items = { plan: Terms; addons: (Terms & { quantity: number })[] };

type ImpactInput = {
  catalog: Catalog;
  held: Items;
  /** Null for a cancellation. */
  target: Items | null;
  /** The org's lifetime plans, dearest first. */
  lifetime?: Terms[];
  extras: Extra[];
  used: Record<string, number | null>;
};

export type Impact = ReturnType<typeof impactOf>;

/** What an org gains and loses by a change, and the count limits that it will be over afterwards. */
export function impactOf({ catalog, held, target, lifetime = [], extras, used }: ImpactInput) {
  const planName = target?.plan.name ?? lifetime[0]?.name ?? sortedPlans(catalog)[0]?.name;
  const compared = visibleCapabilities(catalog).map(([key, capability]) => {
    const before = forecast(catalog, key, capability, held, lifetime, extras).value;
    const { value: after, own } = forecast(catalog, key, capability, target, lifetime, extras);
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
    const noun = inSentence(capability.name);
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

/** Whether these items give more of anything than the org's lifetime plans do. True if it has none. */
export function addsToLifetime(catalog: Catalog, lifetime: Terms[], items: Items): boolean {
  return (
    lifetime.length === 0 ||
    Object.entries(catalog.capabilities).some(([key, capability]) => {
      const valueWith = (held: Items | null) => forecast(catalog, key, capability, held, lifetime, []).value;
      return compare(capability, valueWith(items), valueWith(null)) > 0;
    })
  );
}

/** A capability's value with these line items. `own` is true if no add-on, override or promotion changes the plan's. */
function forecast(
  catalog: Catalog,
  key: string,
  capability: Capability,
  lineItems: Items | null,
  lifetime: Terms[],
  extras: Extra[],
) {
  const granted = (source: string) =>
    extras
      .filter((extra) => extra.source === source && extra.capability === key)
      .flatMap(({ value }) => valueSchema(capability).safeParse(value).data ?? []);
  const override = granted("override").at(-1);
  if (override !== undefined) return { value: override, own: false };

  const base = planValue(catalog, sortedPlans(catalog)[0]?.key ?? "", key);
  const plans = [...(lineItems ? [lineItems.plan] : []), ...lifetime];
  const [plan = base, ...others] = plans.map(({ entitlements }) => entitlements[key] ?? capability.default);
  const values = [plan, ...others, base, ...granted("promotion")];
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
