import {
  type Capability,
  type Catalog,
  formatAmount,
  formatValue,
  limitOf,
  MAX_UNITS,
  planValue,
  rankOf,
  sortedPlans,
  type Value,
  valueSchema,
  visibleCapabilities,
} from "@/lib/catalog";
import {
  compareRollover,
  forSeats,
  isPerSeat,
  isSoft,
  rolloverOf,
  seatsCounted,
  withRollover,
} from "@/lib/catalog/allowance";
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
  /** Without those who are only invited, whom `used.seats` includes. */
  members?: number;
};

export type Impact = ReturnType<typeof impactOf>;

/** What an org gains and loses by a change, and the count limits that it will be over afterwards. */
export function impactOf({ catalog, held, target, lifetime = [], extras, used, members = 1 }: ImpactInput) {
  const planName = target?.plan.name ?? lifetime[0]?.name ?? sortedPlans(catalog)[0]?.name;
  const compared = visibleCapabilities(catalog).map(([key, capability]) => {
    const before = forecast(catalog, key, capability, { lineItems: held, lifetime, extras, members }).value;
    const { value: after, own } = forecast(catalog, key, capability, {
      lineItems: target,
      lifetime,
      extras,
      members,
    });
    return { key, capability, before, after, own };
  });
  const moves = (direction: 1 | -1) =>
    compared
      .filter(({ capability, before, after }) => compare(capability, after, before).includes(direction))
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

/**
 * Whether these items give more of anything than the org's lifetime plans do. True if it has none. A team can grow and
 * shrink, so an allowance for each member counts if it gives more to the smallest team or to the largest.
 */
export function addsToLifetime(catalog: Catalog, lifetime: Terms[], items: Items): boolean {
  const addsWith = (members: number) =>
    Object.entries(catalog.capabilities).some(([key, capability]) => {
      const valueWith = (lineItems: Items | null) =>
        forecast(catalog, key, capability, { lineItems, lifetime, extras: [], members }).value;
      return compare(capability, valueWith(items), valueWith(null)).includes(1);
    });
  return lifetime.length === 0 || [1, MAX_UNITS].some(addsWith);
}

type Holdings = { lineItems: Items | null; lifetime: Terms[]; extras: Extra[]; members: number };

/** A capability's value for the whole org. `own` is true if no add-on, override or promotion changes the plan's. */
function forecast(
  catalog: Catalog,
  key: string,
  capability: Capability,
  holdings: Holdings,
): { value: Value; own: boolean } {
  const { lineItems, lifetime, extras, members } = holdings;
  const { seats } = catalog.capabilities;
  const forTeam = (value: Value) =>
    seats && isPerSeat(value)
      ? forSeats(value, seatsCounted(members, forecast(catalog, "seats", seats, holdings).value))
      : value;
  const bestOf = (values: Value[]) =>
    values.reduce((a, b) => (rankOf(capability, b) > rankOf(capability, a) ? b : a));
  const granted = (source: string) =>
    extras
      .filter((extra) => extra.source === source && extra.capability === key)
      .flatMap(({ value }) => valueSchema(capability).safeParse(value).data ?? []);

  const base = forTeam(planValue(catalog, sortedPlans(catalog)[0]?.key ?? "", key));
  const plans = [...(lineItems ? [lineItems.plan] : []), ...lifetime];
  const [plan = base, ...others] = plans.map(({ entitlements }) =>
    forTeam(entitlements[key] ?? capability.default),
  );
  // The best plan's rollover applies to whatever the limit comes to.
  const rollover = rolloverOf(bestOf([plan, ...others, base]));
  const override = granted("override").at(-1);
  if (override !== undefined) return { value: withRollover(override, rollover), own: false };

  const values = [plan, ...others, base, ...granted("promotion")];
  const best = bestOf(values);
  if (typeof best !== "number" && typeof best !== "object") return { value: best, own: best === plan };

  const limit = (lineItems?.addons ?? []).reduce(
    (sum, { entitlements, quantity }) => sum + Number(entitlements[key] ?? 0) * quantity,
    rankOf(capability, best),
  );
  return {
    value: values.some(isSoft) ? { limit, soft: true } : withRollover(limit, rollover),
    own: limit === rankOf(capability, plan),
  };
}

/**
 * How `a` compares with `b` in its limit and in its rollover: 1, 0 or -1 for each. So a higher limit that no longer rolls
 * over is both a gain and a loss. Of two equal limits, a soft one is the better.
 */
function compare(capability: Capability, a: Value, b: Value) {
  const limit = rankOf(capability, a) - rankOf(capability, b) || Number(isSoft(a)) - Number(isSoft(b));
  return [Math.sign(limit), compareRollover(a, b)];
}
