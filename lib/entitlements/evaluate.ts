import { type Capability, type Catalog, findCapability, type Kind, type Limit, limitOf } from "@/lib/catalog";
import { hasLimit, hasUsage } from "@/lib/catalog/kinds";
import { ProblemError } from "@/lib/http/problem";
import { catalogOrBundled } from "./catalog";
import { withHidden } from "./hidden";
import { defaultOf, type MemorySnapshot, type ResolvedValue } from "./snapshot";
import type { Entitlement } from "./types";
import { withVariants } from "./variants";

/** All that a check is decided from: an org's snapshot, and the catalog that it was resolved against. */
export type CheckContext = { orgId: string; snapshot: MemorySnapshot; catalog: Catalog };

/** Adds the catalog to a snapshot. Throws `not_found` if there is no such org. */
export async function checkContextOf(orgId: string, snapshot: MemorySnapshot | null): Promise<CheckContext> {
  if (!snapshot) throw new ProblemError("not_found", "There is no such org.");
  const catalog = withHidden(await catalogOrBundled(snapshot.catalogVersion), snapshot);
  return { orgId, snapshot, catalog: withVariants(catalog, snapshot) };
}

/** Throws a TypeError for an unknown key or the wrong kind, which only a cast or untyped code can pass. */
export function capabilityOf<K extends Kind>({ catalog }: CheckContext, key: string, kinds?: readonly K[]) {
  const capability = findCapability(catalog, key);
  if (!capability) throw new TypeError(`"${key}" is not a capability`);
  if (kinds && !kinds.some((kind) => kind === capability.kind)) {
    throw new TypeError(`"${key}" is a ${capability.kind}, not a ${kinds.join(" or ")}`);
  }
  return capability as Extract<Capability, { kind: K }>;
}

export function resolvedValueOf(context: CheckContext, key: string): ResolvedValue {
  const capability = capabilityOf(context, key);
  return context.snapshot.values[key] ?? defaultOf(capability);
}

export function remainingOf(limit: Limit, used: number): Limit {
  return limit === "unlimited" ? limit : Math.max(limit - used, 0);
}

/** What is left of a count or a meter, with the rollover, packs and pay-as-you-go that it has. */
export function remainingWithFunding(
  { snapshot }: CheckContext,
  key: string,
  limit: Limit,
  used: number,
): Limit {
  const left = remainingOf(limit, used - (snapshot.beyond[key] ?? 0));
  // Calls past a soft limit are free, so they take nothing from a pack.
  return left !== "unlimited" && snapshot.values[key]?.soft
    ? Math.max(left, snapshot.unspent[key] ?? 0)
    : left;
}

export function toIso(time: number | null | undefined) {
  return typeof time === "number" ? new Date(time).toISOString() : null;
}

/** `usage` is how much of a count or a meter is used. The other kinds ignore it. */
export function entitlementOf(context: CheckContext, key: string, usage = 0): Entitlement {
  const { kind } = capabilityOf(context, key);
  const { value, soft, source, until, fromAddons } = resolvedValueOf(context, key);
  const beyond = soft ? 0 : (context.snapshot.beyond[key] ?? 0);
  const limit = hasLimit(kind) ? limitOf(value) : null;
  const used = hasUsage(kind) ? usage : null;
  const remaining = limit === null || used === null ? null : remainingWithFunding(context, key, limit, used);
  const perSeat = context.snapshot.perSeat[key];
  const rollover = rolloverLeft(context, key, usage);
  return {
    kind,
    allowed: limit === null ? value !== false : soft || (remaining ?? limit) !== 0,
    value,
    source,
    until: toIso(until),
    limit,
    soft: used === null ? null : soft,
    used,
    remaining,
    resetsAt: toIso(context.snapshot.periods[key]?.end),
    ...(fromAddons > 0 && { fromAddons }),
    ...(perSeat ? { perSeat } : {}),
    ...(rollover.length > 0 && { rollover }),
    ...(typeof limit === "number" && beyond > 0 && { ceiling: limit + beyond }),
  };
}

function rolloverLeft({ snapshot }: CheckContext, key: string, used: number) {
  let soFar = 0;
  return (snapshot.rollover[key] ?? []).map(({ units, expiresAt }) => {
    soFar += units;
    const remaining = Math.min(Math.max(soFar - used, 0), units);
    return { units, remaining, expiresAt: new Date(expiresAt).toISOString() };
  });
}
