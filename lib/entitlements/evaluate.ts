import { type Capability, type Catalog, findCapability, type Kind, type Limit, limitOf } from "@/lib/catalog";
import { ProblemError } from "@/lib/http/problem";
import { catalogOrBundled } from "./catalog";
import { defaultOf, type Resolved, type Snapshot } from "./load-snapshot";
import type { View } from "./snapshot-cache";
import type { Entitlement } from "./types";
import { withVariants } from "./variants";

/** An org's snapshot with the catalog that it was resolved against: all that a decision needs. */
export type Standing = { orgId: string; snapshot: Snapshot; catalog: Catalog };

export async function standingOf(orgId: string, { snapshot }: View): Promise<Standing> {
  if (!snapshot) throw new ProblemError("not_found", "There is no such org.");
  return {
    orgId,
    snapshot,
    catalog: withVariants(await catalogOrBundled(snapshot.catalogVersion), snapshot),
  };
}

export function isSuspended({ snapshot }: Standing) {
  return Object.values(snapshot.values)[0]?.source === "suspension";
}

/** The compiler checks keys and kinds. This catches a caller that it has not seen. */
export function capabilityOf<K extends Kind>({ catalog }: Standing, key: string, kinds?: readonly K[]) {
  const capability = findCapability(catalog, key);
  if (!capability) throw new TypeError(`"${key}" is not a capability`);
  if (kinds && !kinds.some((kind) => kind === capability.kind)) {
    throw new TypeError(`"${key}" is a ${capability.kind}, not a ${kinds.join(" or ")}`);
  }
  return capability as Extract<Capability, { kind: K }>;
}

export function resolvedOf(standing: Standing, key: string): Resolved {
  const capability = capabilityOf(standing, key);
  return standing.snapshot.values[key] ?? defaultOf(capability);
}

export function remainingOf(limit: Limit, used: number): Limit {
  return limit === "unlimited" ? limit : Math.max(limit - used, 0);
}

/** What is left of a count or a meter, with the packs and pay-as-you-go that it has. */
export function remainingFor({ snapshot }: Standing, key: string, limit: Limit, used: number): Limit {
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
export function entitlementOf(standing: Standing, key: string, usage = 0): Entitlement {
  const { kind } = capabilityOf(standing, key);
  const { value, soft, source, until, fromAddons } = resolvedOf(standing, key);
  const beyond = soft ? 0 : (standing.snapshot.beyond[key] ?? 0);
  const limit = kind === "gate" || kind === "tier" ? null : limitOf(value);
  const used = kind === "count" || kind === "meter" ? usage : null;
  const remaining = limit === null || used === null ? null : remainingFor(standing, key, limit, used);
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
    resetsAt: toIso(standing.snapshot.periods[key]?.end),
    ...(fromAddons > 0 && { fromAddons }),
    ...(typeof limit === "number" && beyond > 0 && { ceiling: limit + beyond }),
  };
}
