import { cache } from "react";
import { z } from "zod";
import {
  type Catalog,
  type GateKey,
  KINDS,
  type LimitKey,
  MAX_UNITS,
  type TierKey,
  type TierOf,
} from "@/lib/catalog";
import { hasLimit } from "@/lib/catalog/kinds";
import { withRedisBudget } from "@/lib/clients/redis";
import { db, rows } from "@/lib/clients/supabase";
import { toOrgId } from "@/lib/http/input";
import { findBudget } from "@/lib/metering/budgets";
import { checkDeadline } from "@/lib/metering/ledger";
import { ignoreOutage } from "@/lib/runtime/outage";
import { latestCatalog } from "./catalog";
import { recordCheck, recordExposures } from "./check-log";
import { capabilityOf, checkContextOf, entitlementOf } from "./evaluate";
import { withHidden } from "./hidden";
import { sharedPageState } from "./page-state";
import { gateRefusal } from "./refusals";
import { snapshotJson } from "./snapshot";
import { fetchSnapshot, parseSnapshot } from "./snapshot-cache";
import type { Entitlement, Entitlements } from "./types";
import { withVariants } from "./variants";
import { isNearLimit } from "./warning";

/** However many checks a page makes while it renders, they share one request to Redis. */
const read = cache(async (givenId: string) => {
  const orgId = toOrgId(givenId);
  const stored = await withRedisBudget(() => fetchSnapshot(orgId));
  return { stored, context: await checkContextOf(orgId, parseSnapshot(orgId, stored)) };
});

/** The snapshot's budgets, from the request that the page's checks share. */
export const readBudgets = async (orgId: string) => (await read(orgId)).stored.budgets;

/** Counts live in Postgres, beside the rows. While it is down, the snapshot's older figures are used. */
const readCounts = cache(async (orgId: string) => {
  const live = await ignoreOutage(
    "Postgres",
    sharedPageState(orgId)?.then(({ counts }): unknown => counts) ??
      rows(db().rpc("org_counts", { org: orgId }).abortSignal(checkDeadline())),
  );
  if (live) return z.record(z.string(), z.number()).parse(live);
  return snapshotJson.parse(JSON.parse((await read(orgId)).stored.json)).counts;
});

/**
 * Returns whether an org has a gate, or at least a tier. A suspended org has no gate, and only the lowest tier.
 *
 * Throws a ProblemError if `orgId` is not a UUID or there is no such org, and an Outage if its snapshot cannot
 * be read. So do `limit`, `isReleased`, `catalogFor` and `getEntitlements`.
 *
 * @example
 * await can(orgId, "export_csv");
 * await can(orgId, "analytics", "advanced"); // this tier or a higher one
 */
export function can(orgId: string, gate: GateKey): Promise<boolean>;
export function can<K extends TierKey>(orgId: string, capability: K, tier: TierOf<K>): Promise<boolean>;
export async function can(orgId: string, key: string, tier?: string) {
  const started = performance.now();
  const { context } = await read(orgId);
  const refusal = gateRefusal(context, key, tier);
  recordCheck(context, [key], refusal, started);
  return !refusal;
}

/** Returns whether a feature flag is on for an org. A flag that does not exist is off. Throws as `can` does. */
export async function isReleased(orgId: string, flag: string): Promise<boolean> {
  return (await read(orgId)).context.snapshot.flags.includes(flag);
}

/**
 * Returns the catalog as one org sees it, with its experiments' prompts and plans, and `seats` hidden if it is
 * personal. Throws as `can` does. Pass `showingPlans: true` from a page that lists the plans, so that the org
 * counts as having seen its variant.
 */
export async function catalogFor(orgId: string, { showingPlans = false } = {}): Promise<Catalog> {
  const [{ context }, catalog] = await Promise.all([read(orgId), latestCatalog(orgId)]);
  if (showingPlans) recordExposures(context, ({ kind }) => kind === "plans");
  return withVariants(withHidden(catalog, context.snapshot), context.snapshot);
}

/**
 * Returns an org's limit on a capability and, for a count or a meter, how much is used. Throws as `can` does.
 *
 * It is for display. To enforce a limit, use `consume` or a count trigger, which check and write in one step.
 *
 * @example
 * const { used, remaining, resetsAt } = await limit(orgId, "api_calls");
 */
export async function limit(orgId: string, key: LimitKey): Promise<Entitlement> {
  const { stored, context } = await read(orgId);
  const { kind } = capabilityOf(context, key, KINDS.filter(hasLimit));
  switch (kind) {
    case "count":
      return entitlementOf(context, key, (await readCounts(orgId))[key]);
    case "meter":
      return entitlementOf(context, key, stored.used[key]);
    case "per_request":
    case "rate":
      return entitlementOf(context, key);
  }
}

/**
 * Returns an org's plan, its feature flags and what it has of every capability, as `GET /api/v1/entitlements` does.
 * Throws as `can` does. It counts as showing the org its limits, for any experiment on them.
 */
export async function getEntitlements(orgId: string): Promise<Entitlements> {
  return entitlementsIn(...(await readWithCounts(orgId)));
}

/**
 * The org's entitlements and one member's budgets by meter, from one request to Redis. Open holds are counted.
 * Hidden meters, and budgets that are "unlimited", are left out.
 */
export async function memberEntitlements(orgId: string, userId: string) {
  const [counts, snapshot] = await readWithCounts(orgId);
  const budgets = Object.entries(snapshot.context.catalog.capabilities).flatMap(([key, { hidden }]) => {
    const budget = !hidden && findBudget(snapshot.stored.budgets, key, { userId });
    return budget && budget.limit < MAX_UNITS
      ? [[key, { limit: budget.limit, used: budget.used }] as const]
      : [];
  });
  return { entitlements: entitlementsIn(counts, snapshot), budgets: Object.fromEntries(budgets) };
}

const readWithCounts = async (orgId: string) => Promise.all([readCounts(toOrgId(orgId)), read(orgId)]);

function entitlementsIn(
  counts: Record<string, number>,
  { stored, context }: Awaited<ReturnType<typeof read>>,
): Entitlements {
  const usage = { ...counts, ...stored.used };
  const entries = Object.keys(context.catalog.capabilities).map((key) => [
    key,
    entitlementOf(context, key, usage[key]),
  ]);
  // Pages always show limits. They show a prompt only once its feature is locked or nearly used up.
  recordExposures(context, ({ kind, capability }) => {
    if (kind !== "prompt" || !capability || !context.catalog.capabilities[capability])
      return kind === "limit";
    const { allowed, limit, used } = entitlementOf(context, capability, usage[capability]);
    return !allowed || (typeof limit === "number" && used !== null && isNearLimit(used, limit));
  });
  const { plan, planName, flags } = context.snapshot;
  return { plan, planName, flags, capabilities: Object.fromEntries(entries) };
}
