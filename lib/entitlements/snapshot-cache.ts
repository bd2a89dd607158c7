import { LRUCache } from "lru-cache";
import { sharingRedisBudget, withRedisBudget } from "@/lib/clients/redis";
import { drain } from "@/lib/metering/drain";
import { extendState, readState, type StoredState, storeState } from "@/lib/metering/state";
import { backgroundRetry } from "@/lib/runtime/background";
import { ignoreOutage, isOutage, Outage } from "@/lib/runtime/outage";
import { perProcess } from "@/lib/runtime/per-process";
import { loadSnapshot, type Snapshot, snapshotShape } from "./load-snapshot";

/** `snapshot` is null if there is no such org. `used` has the meters' counters, and is unknown from memory. */
export type View = { digest: string; snapshot: Snapshot | null; used?: Record<string, number> };

const MAX_ORGS = 10_000;
/** Never trusted alone: it saves parsing, and lets a guard ask Redis "debit if this is still true". */
const memory = perProcess("snapshots", () => new LRUCache<string, View>({ max: MAX_ORGS }));
/** Orgs for which Postgres has news that Redis missed. */
const behind = perProcess("behind", () => new LRUCache<string, true>({ max: MAX_ORGS }));
const renewals = new Map<string, Promise<StoredState>>();

export const getCached = (orgId: string) => memory.get(orgId);
export const isStale = (orgId: string) => behind.has(orgId);

/** The org is refreshed at its next check in this process, or in a moment if none comes. */
export function invalidate(orgId: string) {
  behind.set(orgId, true);
  refreshLater();
}

const refreshLater = backgroundRetry("refresh snapshots", refreshBehind, () => behind.size > 0);

async function refreshBehind() {
  for (const orgId of [...behind.keys()]) {
    if (!behind.delete(orgId)) continue;
    await rebuild(orgId).catch((error) => {
      behind.set(orgId, true);
      throw error;
    });
  }
}

export function toView(
  orgId: string,
  { digest, json, used }: Pick<StoredState, "digest" | "json"> & Partial<StoredState>,
): View {
  const known = memory.get(orgId);
  if (known?.digest === digest) return { ...known, used };
  const snapshot = snapshotShape.nullable().parse(JSON.parse(json));
  memory.set(orgId, { digest, snapshot });
  return { digest, snapshot, used };
}

/** An org's current state: from Redis in one request while it is fresh, and from Postgres if Redis is out. */
export function currentState(orgId: string): Promise<StoredState> {
  return sharingRedisBudget(async () => {
    try {
      const stored = isStale(orgId) ? undefined : await readState(orgId);
      return stored && Date.now() < stored.fresh ? stored : await renew(orgId);
    } catch (error) {
      if (!isOutage(error, "Redis")) throw error;
      return loadSnapshot(orgId);
    }
  });
}

export async function currentView(orgId: string): Promise<View> {
  return toView(orgId, await currentState(orgId));
}

/** Call it after any write that changes what an org has. If a service is out, the snapshot heals within 30 s. */
export async function refreshOrg(orgId: string): Promise<void> {
  behind.set(orgId, true);
  const reloading = withRedisBudget(() => reload(orgId));
  await ignoreOutage("Postgres", ignoreOutage("Redis", reloading));
}

/** Replaces a stale snapshot, once for all who are waiting. While Postgres is out the old one serves. */
export async function renew(orgId: string): Promise<StoredState> {
  const running = isStale(orgId) ? undefined : renewals.get(orgId);
  // Awaiting nothing would also let the next caller in, to start a renewal of its own.
  const joined = running && (await running);
  if (joined && Date.now() < joined.fresh) return joined;
  const renewal = reload(orgId).catch(async (error) => {
    const extended = isOutage(error, "Postgres") && (await extendState(orgId, Date.now()));
    if (!extended) throw error;
    // The extension is short, and trying on every check would make each one wait for Postgres.
    behind.delete(orgId);
    return extended;
  });
  renewals.set(orgId, renewal);
  return renewal.finally(() => renewals.get(orgId) === renewal && renewals.delete(orgId));
}

async function reload(orgId: string): Promise<StoredState> {
  const wasBehind = behind.delete(orgId);
  try {
    return await rebuild(orgId);
  } catch (error) {
    if (wasBehind) invalidate(orgId);
    throw error;
  }
}

async function rebuild(orgId: string): Promise<StoredState> {
  for (let attempt = 0; attempt < 5; attempt++) {
    const trimmed = await drain(orgId, 4);
    const stored = await storeState(orgId, await loadSnapshot(orgId), trimmed);
    if (stored) return stored;
  }
  throw new Outage("Redis", "The org's counters could not be rebuilt");
}
