import { cache } from "react";
import { z } from "zod";
import type { Catalog, GateKey, LimitKey, TierKey, TierOf } from "@/lib/catalog";
import { withRedisBudget } from "@/lib/clients/redis";
import { db, rows } from "@/lib/clients/supabase";
import { toOrgId } from "@/lib/http/input";
import { checkDeadline } from "@/lib/metering/ledger";
import { ignoreOutage } from "@/lib/runtime/outage";
import { currentCatalog } from "./catalog";
import { noteCheck, noteExposures } from "./check-log";
import { capabilityOf, entitlementOf, standingOf } from "./evaluate";
import { snapshotShape } from "./load-snapshot";
import { gateRefusal } from "./refusals";
import { currentState, toView } from "./snapshot-cache";
import { type Entitlement, type Entitlements, WARN_FROM } from "./types";
import { withVariants } from "./variants";

/** However many checks a page makes while it renders, they share one request to Redis. */
const read = cache(async (givenId: string) => {
  const orgId = toOrgId(givenId);
  const state = await withRedisBudget(() => currentState(orgId));
  return { state, standing: await standingOf(orgId, toView(orgId, state)) };
});

/** Counts live in Postgres, beside the rows. While it is out, the snapshot's older figures stand in. */
const readCounts = cache(async (orgId: string) => {
  const live = await ignoreOutage(
    "Postgres",
    rows(db().rpc("org_counts", { org: orgId }).abortSignal(checkDeadline())),
  );
  if (live) return z.record(z.string(), z.number()).parse(live);
  return snapshotShape.parse(JSON.parse((await read(orgId)).state.json)).counts;
});

/** Whether an org has a gate, or at least a tier. */
export function can(orgId: string, gate: GateKey): Promise<boolean>;
export function can<K extends TierKey>(orgId: string, capability: K, tier: TierOf<K>): Promise<boolean>;
export async function can(orgId: string, key: string, tier?: string) {
  const started = performance.now();
  const { standing } = await read(orgId);
  const refusal = gateRefusal(standing, key, tier);
  noteCheck(standing, [key], refusal, started);
  return !refusal;
}

/** Whether a feature flag is on for an org. A flag that does not exist is off. */
export async function isReleased(orgId: string, flag: string): Promise<boolean> {
  return (await read(orgId)).standing.snapshot.flags.includes(flag);
}

/** The catalog with the org's experiments applied. Say so when the plans are being shown to it. */
export async function catalogFor(orgId: string, { showingPlans = false } = {}): Promise<Catalog> {
  const [{ standing }, catalog] = await Promise.all([read(orgId), currentCatalog()]);
  if (showingPlans) noteExposures(standing, ({ kind }) => kind === "plans");
  return withVariants(catalog, standing.snapshot);
}

/** For display. To enforce a limit, use `consume` or a count trigger: they check and write in one step. */
export async function limit(orgId: string, key: LimitKey): Promise<Entitlement> {
  const { state, standing } = await read(orgId);
  const { kind } = capabilityOf(standing, key, ["count", "meter", "per_request", "rate"]);
  const usage = kind === "count" ? await readCounts(orgId) : state.used;
  return entitlementOf(standing, key, usage[key]);
}

/** Everything that an org has, as the API and the browser get it. */
export async function getEntitlements(orgId: string): Promise<Entitlements> {
  const [{ state, standing }, counts] = await Promise.all([read(orgId), readCounts(toOrgId(orgId))]);
  const usage = { ...counts, ...state.used };
  const entries = Object.keys(standing.catalog.capabilities).map((key) => [
    key,
    entitlementOf(standing, key, usage[key]),
  ]);
  // Pages show a limit to whoever looks, and a prompt once its feature is locked or nearly used up.
  noteExposures(standing, ({ kind, capability }) => {
    if (kind !== "prompt" || !capability || !standing.catalog.capabilities[capability])
      return kind === "limit";
    const { allowed, limit, used } = entitlementOf(standing, capability, usage[capability]);
    return !allowed || (typeof limit === "number" && used !== null && used >= limit * WARN_FROM);
  });
  const { plan, planName, flags } = standing.snapshot;
  return { plan, planName, flags, capabilities: Object.fromEntries(entries) };
}
