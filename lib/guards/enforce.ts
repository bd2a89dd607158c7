import { LRUCache } from "lru-cache";
import type { Caller } from "@/lib/auth/credentials";
import { debitWithFallback } from "@/lib/entitlements/charge";
import { recordCheck } from "@/lib/entitlements/check-log";
import { type Decision, toDecision } from "@/lib/entitlements/consume";
import { type CheckContext, checkContextOf } from "@/lib/entitlements/evaluate";
import { rateRefusal } from "@/lib/entitlements/refusals";
import type { MemorySnapshot } from "@/lib/entitlements/snapshot";
import { currentSnapshot, getCached, isStale } from "@/lib/entitlements/snapshot-cache";
import type { Problem } from "@/lib/entitlements/types";
import { ProblemError } from "@/lib/http/problem";
import type { Call } from "@/lib/metering/calls";
import { checkRate } from "@/lib/metering/plan-rates";
import type { Rate, RateStatus } from "@/lib/metering/rates";
import { isOutage, Outage } from "@/lib/runtime/outage";
import { perProcess } from "@/lib/runtime/per-process";
import {
  accessProblem,
  callOf,
  capabilitiesOf,
  type GuardChecks,
  gateProblem,
  needsNoSnapshot,
  rateOf,
  sizeProblem,
  suspensionProblem,
} from "./rules";

export type { GuardChecks };

/** `sendsBody` marks a request whose input may be costly to read. */
type Sender = Caller & { sendsBody?: boolean };

export type CheckResult<Input> = {
  /** Missing if the API key, the org or the feature flag was refused. */
  context?: CheckContext;
  used?: number;
  rate?: RateStatus;
} & (
  | { problem: Problem }
  | { problem: null; context: CheckContext; input: Input; apiKeyId?: string; decision: Decision | null }
);

/** Runs a guard's checks, and records the outcome in the check log. */
export async function enforce<Input>(
  caller: Sender,
  checks: GuardChecks<Input>,
  readInput: () => Promise<Input>,
) {
  let started = performance.now();
  const result = await runChecks(caller, checks, () => {
    // A slow upload is no part of the check's latency.
    const paused = performance.now();
    return readInput().finally(() => {
      started += performance.now() - paused;
    });
  });
  const capabilities = capabilitiesOf(checks);
  if (result.context && capabilities.length > 0 && (!result.problem || result.problem.capability)) {
    recordCheck(result.context, capabilities, result.problem, started);
  }
  return result;
}

/** Each org's rate that had no room left when this process last saw it. The next body is not read before it is checked. */
const spentRates = perProcess("spent-rates", () => new LRUCache<string, true>({ max: 10_000 }));

/**
 * The checks run on the cached snapshot. Then one request to Redis confirms that it still holds that snapshot, counts
 * the rate and debits the meter. If it holds another, the checks run again on that. So a revoked key fails at once,
 * and an org that paid a moment ago is not refused. The input is read once, and the rate is counted once.
 */
async function runChecks<Input>(
  caller: Sender,
  checks: GuardChecks<Input>,
  readInput: () => Promise<Input>,
): Promise<CheckResult<Input>> {
  const { orgId, userId, keyHash } = caller;
  const rateName = `${orgId} ${checks.rate}`;
  const anySnapshotWillDo = needsNoSnapshot(caller, checks);
  const cached =
    (checks.meter || checks.rate || anySnapshotWillDo) && !isStale(orgId) ? getCached(orgId) : undefined;
  let snapshot = cached ?? (await currentSnapshot(orgId));
  let inputPromise: Promise<Input> | undefined;
  let status: RateStatus | undefined;
  let rateIsCounted = false;

  /** Decides all that needs no request to Redis. */
  async function judge(context: CheckContext, rate: Rate | undefined): Promise<Verdict<Input>> {
    const suspended = suspensionProblem(context, checks);
    if (suspended) return { problem: suspended, counts: false };
    const locked = gateProblem(context, checks);
    // With no meter to share the request with, the rate might as well come first.
    if (rate && !locked && (!checks.meter || (caller.sendsBody && spentRates.has(rateName))))
      return { rateFirst: true };
    try {
      inputPromise ??= readInput();
      const input = await inputPromise;
      if (locked) return { problem: locked, counts: false };
      const problem = sizeProblem(context, checks, input);
      if (problem) return { problem };
      const apiKeyId = keyHash && context.snapshot.keys[keyHash];
      return { passed: { input, apiKeyId }, call: callOf(context, checks, input, { userId, apiKeyId }) };
    } catch (error) {
      return error instanceof ProblemError ? { problem: error.problem } : { error };
    }
  }

  /** Notes what Redis said of the rate, and returns the refusal if the request is too fast. */
  function noteRate(context: CheckContext, rate: Rate | undefined, reply: RateStatus | undefined) {
    if (!rate) return null;
    [status, rateIsCounted] = [reply, true];
    if (reply && reply.used >= rate.limit) spentRates.set(rateName, true);
    else spentRates.delete(rateName);
    return reply?.allowed === false ? rateRefusal(context, rate.capability, { ...rate, ...reply }) : null;
  }

  for (let tries = 0; tries < 8; tries++) {
    const denied = accessProblem(snapshot, caller, checks.flag);
    if (denied && !isFromCache(snapshot)) return { problem: denied };
    if (denied) {
      snapshot = await currentSnapshot(orgId);
      continue;
    }
    const context = await checkContextOf(orgId, snapshot);
    const rate = rateIsCounted ? undefined : rateOf(context, checks.rate);
    const { rateFirst, problem, counts = true, error, passed, call } = await judge(context, rate);

    if (passed && anySnapshotWillDo) return { ...passed, context, problem: null, decision: null };
    if (passed && call) {
      const debit = await debitWithFallback(orgId, call, { checked: context.snapshot, rate });
      snapshot = debit.snapshot;
      if (debit.outcome === "snapshot_changed") continue;
      const tooFast = noteRate(context, rate, debit.rate);
      if (tooFast) return { context, rate: status, used: debit.used, problem: tooFast };
      const decision = toDecision(context, call, debit);
      return { ...passed, context, rate: status, used: debit.used, decision, problem: decision.problem };
    }

    const confirmed = await confirm(context, rate, { count: counts, meter: checks.meter });
    snapshot = confirmed.snapshot;
    if (confirmed.outdated) continue;
    const tooFast = noteRate(context, rate, confirmed.status);
    const refusal = (counts && tooFast) || problem;
    const result = { context, rate: status, used: checks.meter && snapshot?.used?.[checks.meter] };
    if (refusal) return { ...result, problem: refusal };
    if (passed) return { ...result, ...passed, problem: null, decision: null };
    if (!rateFirst) throw error;
  }
  throw new Outage("Redis", "The org's snapshot kept changing");
}

/** It has one of the first four. */
type Verdict<Input> = {
  /** The rate must be checked before the rest is judged. */
  rateFirst?: true;
  problem?: Problem;
  /** What the guard's own options threw. That request counts against the rate too. */
  error?: unknown;
  passed?: { input: Input; apiKeyId?: string };
  /** False for a problem that does not count against the rate. */
  counts?: boolean;
  /** What a request that has passed takes from the meter. */
  call?: Call;
};

/** A snapshot that Redis or Postgres has just given or confirmed has its counters, if only as `{}`. */
const isFromCache = (snapshot: MemorySnapshot | null) => snapshot !== null && !snapshot.used;

/** For a request with nothing to debit: checks its rate, if any, and that its snapshot is not `outdated`. Returns the current one. */
async function confirm(
  { orgId, snapshot }: CheckContext,
  rate: Rate | undefined,
  { count, meter }: { count: boolean; meter?: string },
): Promise<{ snapshot: MemorySnapshot | null; outdated?: boolean; status?: RateStatus }> {
  const digest = isFromCache(snapshot) ? snapshot.digest : undefined;
  if (rate) {
    try {
      const reply = await checkRate(orgId, rate, { count, meter, digest });
      if (!reply) return { snapshot: await currentSnapshot(orgId), outdated: true };
      const used = meter && reply.used !== undefined ? { [meter]: reply.used } : {};
      return { snapshot: { ...snapshot, used }, status: reply.status };
    } catch (error) {
      // While Redis is down, no rate applies.
      if (!isOutage(error, "Redis")) throw error;
    }
  }
  const current = digest ? await currentSnapshot(orgId) : snapshot;
  return { snapshot: current, outdated: current?.digest !== snapshot.digest };
}
