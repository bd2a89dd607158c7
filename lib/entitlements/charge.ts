import { MAX_UNITS } from "@/lib/catalog";
import { ProblemError } from "@/lib/http/problem";
import { type BudgetUse, findBudget } from "@/lib/metering/budgets";
import { type Call, type Charge, type DebitOutcome, debit, requestOf } from "@/lib/metering/calls";
import { recordCorrection } from "@/lib/metering/corrections";
import { drainRead } from "@/lib/metering/drain";
import { drainSoon } from "@/lib/metering/drain-soon";
import { inTurn, recordDirectly } from "@/lib/metering/fallback";
import { findByIdempotencyKey } from "@/lib/metering/ledger";
import type { Rate, RateStatus } from "@/lib/metering/rates";
import { ignoreOutage, isOutage, Outage } from "@/lib/runtime/outage";
import { loadSharedSnapshot } from "./load-snapshot";
import type { MemorySnapshot } from "./snapshot";
import {
  currentSnapshot,
  getCached,
  invalidate,
  isStale,
  parseSnapshot,
  reloadSnapshot,
} from "./snapshot-cache";

export type DebitResult = {
  /** `snapshot_changed` also stands for a snapshot that has no such meter. Nothing was debited. */
  outcome: Exclude<DebitOutcome, "stale" | "ask_ledger" | "conflict">;
  snapshot: MemorySnapshot | null;
  used: number;
  charge?: Charge;
  /** With `refused`: the units that were left, and the spenders' tightest budget, if any. */
  room?: number;
  budget?: BudgetUse;
  /** Missing while Redis is down: no rate applies then. */
  rate?: RateStatus;
};

/**
 * Nothing is debited under another snapshot than a guard has `checked`, under another catalog than the call was
 * `pricedAt`, or over the `rate`.
 */
type Conditions = { checked?: MemorySnapshot; pricedAt?: number; rate?: Rate };

/**
 * Debits a meter, in one request to Redis unless the snapshot is stale.
 * While Redis is down, only a call with no hard limit and no budget is allowed.
 */
export async function debitWithFallback(
  orgId: string,
  call: Call,
  conditions: Conditions = {},
): Promise<DebitResult> {
  try {
    return await debitWithRetry(orgId, call, conditions);
  } catch (error) {
    if (!isOutage(error, "Redis")) throw error;
    return recordWithoutRedis(orgId, call, conditions, error);
  }
}

async function debitWithRetry(
  orgId: string,
  call: Call,
  { checked, pricedAt, rate }: Conditions,
): Promise<DebitResult> {
  let voidedIds: string[] | "unknown" | undefined;
  let stale = isStale(orgId);
  for (let tries = 0; tries < 5; tries++) {
    if (stale) {
      const snapshot = parseSnapshot(orgId, await reloadSnapshot(orgId));
      const period = snapshot?.periods[call.capability];
      if (!period || (checked && checked.digest !== snapshot.digest))
        return { outcome: "snapshot_changed", snapshot, used: 0 };
      // Postgres is down, so an old snapshot is serving, and only Postgres can start the next period.
      if (period.end !== null && period.end <= call.at) break;
    }
    const known = checked ?? getCached(orgId);
    const { outcome, newSnapshot, outbox, ...reply } = await debit(orgId, call, {
      digest: known?.digest,
      mustMatch: Boolean(checked),
      pricedAt,
      rate,
      voidedIds,
    });
    stale = outcome === "stale";
    if (outcome === "stale") continue;
    if (outcome === "conflict") throw keyConflict(call);
    if (reply.charge) drainSoon(orgId);
    // A hold is settled in the ledger, where it also survives a wipe of Redis.
    if (outbox) await ignoreOutage("Postgres", ignoreOutage("Redis", drainRead(orgId, outbox)));
    const snapshot = newSnapshot
      ? parseSnapshot(orgId, newSnapshot)
      : (known ?? (await currentSnapshot(orgId)));
    if (outcome !== "ask_ledger") return { ...reply, outcome, snapshot };
    if (voidedIds === "unknown")
      throw new Outage("Postgres", "An earlier try with this key may have been voided");

    // If Postgres is down, a key that is new to Redis goes ahead: the ledger never counts one key twice.
    const earlier = await ignoreOutage("Postgres", findEarlierCalls(orgId, call));
    if (earlier?.charge) return { outcome: "replayed", snapshot, used: reply.used, charge: earlier.charge };
    voidedIds = earlier?.voidedIds ?? "unknown";
  }
  throw new Outage("Postgres", "The org's snapshot could not be renewed");
}

/**
 * Redis may have debited the call before it failed. So the call is always recorded in the ledger: as used if it
 * is allowed here, and otherwise as void, which cancels that debit.
 */
async function recordWithoutRedis(
  orgId: string,
  call: Call,
  { checked, pricedAt }: Conditions,
  outage: Outage,
): Promise<DebitResult> {
  let isRecorded = false;
  async function recordVoid() {
    isRecorded = true;
    await recordCorrection(orgId, { call, periodStart: call.at, status: "void" });
  }
  try {
    const loaded = await loadSharedSnapshot(orgId);
    const snapshot = parseSnapshot(orgId, loaded);
    const used = loaded.used[call.capability] ?? 0;
    const meter = loaded.meters.find(({ capability }) => capability === call.capability);
    if (
      !meter ||
      (checked && checked.digest !== loaded.digest) ||
      (pricedAt && pricedAt !== loaded.catalogVersion)
    )
      return { outcome: "snapshot_changed", snapshot, used };

    // Without the counters, nothing can tell whether a hard limit or a budget has room.
    const budget = findBudget(loaded.budgets, call.capability, call)?.limit ?? MAX_UNITS;
    const needsCounters = meter.ceiling !== null || budget < MAX_UNITS;
    // Before the lookup, so that if Redis took this for a retry, no drain can confirm the earlier call after it.
    if (needsCounters) await recordVoid();

    const earlier = await findEarlierCalls(orgId, call);
    if (earlier?.charge) {
      // That call may be about to be voided.
      await recordDirectly(orgId, { ...earlier.charge, status: "confirmed" });
      return { outcome: "replayed", snapshot, used, charge: earlier.charge };
    }
    if (needsCounters) throw outage;

    const charge = { call, periodStart: meter.period.start };
    await recordDirectly(orgId, { ...charge, status: "used" });
    isRecorded = true;
    return { outcome: "debited", snapshot, used: used + call.amount, charge };
  } finally {
    if (!isRecorded) await recordVoid();
    invalidate(orgId);
  }
}

/** What the ledger has under this call's idempotency key. Throws a conflict if that was for something else. */
async function findEarlierCalls(orgId: string, call: Call) {
  const { keyHash } = call;
  if (!keyHash) return undefined;
  const earlier = await inTurn(() => findByIdempotencyKey(orgId, keyHash, call.at));
  const first = earlier.charge?.call ?? call;
  if (first.capability !== call.capability || requestOf(first) !== requestOf(call)) throw keyConflict(call);
  // A drain may already have recorded this very call. That is no replay: the caller still has to allow or void it.
  return earlier.charge?.call.id === call.id ? undefined : earlier;
}

function keyConflict({ action }: Call) {
  return new ProblemError(
    "conflict",
    `This idempotency key was already used with another ${action ? "capability, action or quantity" : "capability or amount"}.`,
  );
}
