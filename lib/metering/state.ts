import { onRedis } from "@/lib/clients/redis";
import { script } from "@/lib/clients/redis-script";
import { IDEMPOTENCY_TTL_MS } from "./calls";
import { outboxKey, STATE_TTL_SECONDS, stateKey } from "./keys";
import { EXTEND, STORE } from "./lua/store";
import { fromPairs, toPairs } from "./pairs";
import type { Period } from "./periods";

// A snapshot is all that a check needs to know about one org. It is loaded as a PostgresSnapshot, stored as a
// RedisSnapshot, and parsed into the MemorySnapshot of lib/entitlements/snapshot.ts.

const EXTENSION_MS = 5_000;
/** With this many calls waiting for Postgres, an org's checks fail rather than fill Redis. */
const MAX_OUTBOX = 100_000;
const MISSING_ORG_TTL_SECONDS = 60;
export const NEVER = Number.MAX_SAFE_INTEGER;

export type RedisSnapshot = {
  /** The text "null" if there is no such org. */
  json: string;
  /** Changes whenever something that checks read from `json` does. */
  digest: string;
  /** When to load it again. */
  staleAt: number;
  /** When it stops being true, as when a grant ends. Until then it may serve while Postgres is down. */
  expiresAt: number;
  /** By meter, the usage in its current period. */
  used: Record<string, number>;
  /** The hash's `budget:` and `spent:` fields. */
  budgets: Record<string, number>;
};

/** Its `used` has the ledger's totals and the open holds, but not the calls that are still in the outbox. */
export type PostgresSnapshot = RedisSnapshot & {
  /** Postgres's clock, in microseconds. */
  version: number;
  catalogVersion: number;
  orgExists: boolean;
  /** `ceiling` is the most that a counter may reach, or null if the meter has no hard limit. */
  meters: { capability: string; period: Period; ceiling: number | null; budgeted: boolean }[];
  /** The id of the last outbox entry that is in the ledger. */
  drainedTo: string;
  /** When the ledger's latest call with an idempotency key was made. */
  lastKeyedAt: number | null;
  /** The same, among the calls that were recorded directly and not drained from the outbox. */
  lastDirectKeyedAt: number | null;
  /** Postgres's clock, in microseconds, when a hold was last settled. */
  lastSettledAt: number;
};

const runStore = script<string[]>(STORE);
const runExtend = script<string[]>(EXTEND);

/** Returns undefined if Redis has no snapshot of the org. */
export async function readSnapshot(orgId: string) {
  return fromHash(await onRedis((redis) => redis.exec<string[]>(["HGETALL", stateKey(orgId)])));
}

/**
 * Stores a snapshot and recounts its meters. `trimmedBefore` is what `drain` returned before it was loaded.
 * Returns what Redis then holds, or undefined if the snapshot must be loaded again.
 */
export async function storeSnapshot(orgId: string, snapshot: PostgresSnapshot, trimmedBefore: string) {
  const { version, staleAt, expiresAt, digest, json, drainedTo, catalogVersion, lastSettledAt } = snapshot;
  const keyExpiry = (usedAt: number | null) => (usedAt ? usedAt + IDEMPOTENCY_TTL_MS : 0);
  const args: Record<string, string | number> = {
    ...{ version, staleAt, expiresAt, digest, json, drainedTo, trimmedBefore, catalogVersion, lastSettledAt },
    ...snapshot.budgets,
    ttlSeconds: snapshot.orgExists ? STATE_TTL_SECONDS : MISSING_ORG_TTL_SECONDS,
    allKeysExpireAt: keyExpiry(snapshot.lastKeyedAt),
    directKeysExpireAt: keyExpiry(snapshot.lastDirectKeyedAt),
  };
  for (const { capability, period, ceiling, budgeted } of snapshot.meters) {
    args[`meter:${capability}`] =
      `${period.start} ${period.end ?? -1} ${ceiling ?? -1}${budgeted ? " budgeted" : ""}`;
    args[`total:${capability}`] = snapshot.used[capability] ?? 0;
  }
  return fromHash(await runStore([stateKey(orgId), outboxKey(orgId)], toPairs(args)));
}

/** Lets a stale snapshot serve for 5 s more, while Postgres is down. Returns undefined if none may. */
export async function extendSnapshot(orgId: string, now: number) {
  const args = toPairs({ now, staleAt: now + EXTENSION_MS, maxOutbox: MAX_OUTBOX });
  return fromHash(await runExtend([stateKey(orgId), outboxKey(orgId)], args));
}

/** keys.ts describes the hash's fields. */
function fromHash(pairs: string[]): RedisSnapshot | undefined {
  const { json, digest, fresh, valid, ...others } = fromPairs(pairs);
  if (!json || !digest) return undefined;
  const used: Record<string, number> = {};
  const budgets: Record<string, number> = {};
  for (const [name, value] of Object.entries(others)) {
    if (name.startsWith("used:")) used[name.slice("used:".length)] = Number(value);
    else if (/^(budget|spent):/.test(name)) budgets[name] = Number(value);
  }
  return { json, digest, staleAt: Number(fresh), expiresAt: Number(valid), used, budgets };
}
