import { LRUCache } from "lru-cache";
import { sharingRedisBudget, withRedisBudget } from "@/lib/clients/redis";
import { drain, QUICK_DRAIN } from "@/lib/metering/drain";
import { extendSnapshot, type RedisSnapshot, readSnapshot, storeSnapshot } from "@/lib/metering/state";
import { backgroundRetry } from "@/lib/runtime/background";
import { ignoreOutage, isOutage, Outage } from "@/lib/runtime/outage";
import { perProcess } from "@/lib/runtime/per-process";
import { loadSharedSnapshot, loadSnapshot, loadSnapshotInTurn } from "./load-snapshot";
import { type MemorySnapshot, snapshotJson } from "./snapshot";

const MAX_ORGS = 10_000;
/** No check is decided from this alone. It saves parsing, and lets a guard debit "if this is still the snapshot". */
const cached = perProcess("snapshots", () => new LRUCache<string, MemorySnapshot>({ max: MAX_ORGS }));
/** The orgs that have changed in Postgres while Redis could not be updated. */
const invalidated = perProcess("invalidated", () => new LRUCache<string, true>({ max: MAX_ORGS }));
const reloadsInFlight = new Map<string, Promise<RedisSnapshot>>();

export const getCached = (orgId: string) => cached.get(orgId);
export const isStale = (orgId: string) => invalidated.has(orgId);

/** Has the org's snapshot reloaded at its next check in this process, or in 2 s if none comes. */
export function invalidate(orgId: string) {
  invalidated.set(orgId, true);
  rebuildInvalidatedLater();
}

const rebuildInvalidatedLater = backgroundRetry(
  "refresh snapshots",
  rebuildInvalidated,
  () => invalidated.size > 0,
);

async function rebuildInvalidated() {
  for (const orgId of [...invalidated.keys()]) {
    if (!invalidated.delete(orgId)) continue;
    await rebuild(orgId).catch((error) => {
      invalidated.set(orgId, true);
      throw error;
    });
  }
}

/** Parses a snapshot and caches it, unless the cached one has the same digest. Null if there is no such org. */
export function parseSnapshot(
  orgId: string,
  { digest, json, used }: Pick<RedisSnapshot, "digest" | "json"> & Partial<RedisSnapshot>,
): MemorySnapshot | null {
  const known = cached.get(orgId);
  if (known?.digest === digest) return { ...known, used };
  const parsed = snapshotJson.nullable().parse(JSON.parse(json));
  if (parsed) cached.set(orgId, { ...parsed, digest });
  else cached.delete(orgId);
  return parsed && { ...parsed, digest, used };
}

/** An org's snapshot, unparsed: from Redis in one request unless it is stale, and from Postgres if Redis is down. */
export function fetchSnapshot(orgId: string): Promise<RedisSnapshot> {
  return sharingRedisBudget(async () => {
    try {
      const stored = isStale(orgId) ? undefined : await readSnapshot(orgId);
      return stored && Date.now() < stored.staleAt ? stored : await reloadSnapshot(orgId);
    } catch (error) {
      if (!isOutage(error, "Redis")) throw error;
      return loadSharedSnapshot(orgId);
    }
  });
}

/** An org's snapshot with its counters, or null if there is no such org. */
export async function currentSnapshot(orgId: string): Promise<MemorySnapshot | null> {
  return parseSnapshot(orgId, await fetchSnapshot(orgId));
}

/**
 * Makes checks see a change to what an org has at once. Call it after you write such a change to Postgres yourself.
 *
 * It does not throw while Redis or Postgres is down: checks then see the change within 30 s of the service's return.
 */
export async function refreshOrg(orgId: string): Promise<void> {
  invalidated.set(orgId, true);
  const rebuilding = withRedisBudget(() => rebuildAndClearStale(orgId));
  await ignoreOutage("Postgres", ignoreOutage("Redis", rebuilding));
}

/** Replaces a stale snapshot. Concurrent callers share one reload. While Postgres is down, the old one serves. */
export async function reloadSnapshot(orgId: string): Promise<RedisSnapshot> {
  const inFlight = isStale(orgId) ? undefined : reloadsInFlight.get(orgId);
  // Even `await undefined` yields, which would let the next caller start a reload of its own.
  const shared = inFlight && (await inFlight);
  if (shared && Date.now() < shared.staleAt) return shared;
  const reload = rebuildAndClearStale(orgId, loadSnapshotInTurn).catch(async (error) => {
    const extended = isOutage(error, "Postgres") && (await extendSnapshot(orgId, Date.now()));
    if (!extended) throw error;
    // Or every check would wait for Postgres again. The extension is short, so one soon will.
    invalidated.delete(orgId);
    return extended;
  });
  reloadsInFlight.set(orgId, reload);
  return reload.finally(() => reloadsInFlight.get(orgId) === reload && reloadsInFlight.delete(orgId));
}

/** The mark is cleared first, so that an `invalidate` during the rebuild is not lost. */
async function rebuildAndClearStale(orgId: string, load = loadSnapshot): Promise<RedisSnapshot> {
  const wasStale = invalidated.delete(orgId);
  try {
    return await rebuild(orgId, load);
  } catch (error) {
    if (wasStale) invalidate(orgId);
    throw error;
  }
}

/** Drains the outbox, loads the snapshot from Postgres and stores it in Redis. */
async function rebuild(orgId: string, load = loadSnapshot): Promise<RedisSnapshot> {
  for (let attempt = 0; attempt < 5; attempt++) {
    const trimmed = await drain(orgId, QUICK_DRAIN);
    const stored = await storeSnapshot(orgId, await load(orgId), trimmed);
    if (stored) return stored;
  }
  throw new Outage("Redis", "The org's counters could not be rebuilt");
}
