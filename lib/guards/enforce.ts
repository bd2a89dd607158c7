import type { Caller } from "@/lib/auth/credentials";
import {
  type ActionOf,
  limitOf,
  type MeterKey,
  type PerRequestKey,
  type RateKey,
  type Requirement,
} from "@/lib/catalog";
import { priceCall } from "@/lib/entitlements/actions";
import { debitWithFallback } from "@/lib/entitlements/charge";
import { recordCheck } from "@/lib/entitlements/check-log";
import { type Decision, toDecision } from "@/lib/entitlements/consume";
import {
  type CheckContext,
  capabilityOf,
  checkContextOf,
  resolvedValueOf,
} from "@/lib/entitlements/evaluate";
import { newCall } from "@/lib/entitlements/new-call";
import { gateRefusal, rateRefusal, sizeRefusal, suspensionRefusal } from "@/lib/entitlements/refusals";
import type { MemorySnapshot } from "@/lib/entitlements/snapshot";
import { currentSnapshot, getCached } from "@/lib/entitlements/snapshot-cache";
import type { Problem } from "@/lib/entitlements/types";
import { ProblemError, problem } from "@/lib/http/problem";
import { debitRate, peekRate, type RateStatus } from "@/lib/metering/rates";
import { Outage } from "@/lib/runtime/outage";

/** The checks that a route or an action asks its guard for. docs/reference/guards.md gives their order. */
export type GuardChecks<Input> = {
  /** Until this feature flag is on for the org, the answer is 404 and offers no upgrade. */
  flag?: string;
  /** Lets a suspended org through, so that it can cancel or leave. It is still refused if the guard names a capability. */
  evenIfSuspended?: boolean;
  /** A gate, or a tier and the lowest level of it that will do. */
  requires?: Requirement;
  /** The rate limit that each request counts against. */
  rate?: RateKey;
  /** How much of each per-request limit the input takes. */
  perRequest?: { [K in PerRequestKey]?: (input: Input) => number };
  /** The meter to consume before the handler runs. A request that fails is refunded. */
  meter?: MeterKey;
  /** How many units of `meter` the input costs. The default is 1. */
  amount?: (input: Input) => number;
  /** How many times the input does the `action`. The default is 1. */
  count?: (input: Input) => number;
} & ({ action?: undefined } | MeterAction);

/** In place of `amount`: one of the meter's flat `costs`. */
type MeterAction = { [K in MeterKey]: { meter: K; action: ActionOf<K>; amount?: undefined } }[MeterKey];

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
  caller: Caller,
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

function capabilitiesOf<Input>({ requires, rate, perRequest, meter }: GuardChecks<Input>): string[] {
  return [[requires].flat()[0], rate, ...Object.keys(perRequest ?? {}), meter].filter(
    (key) => key !== undefined,
  );
}

/**
 * With a meter, the checks run on the cached snapshot, and the debit goes through only if Redis still holds that one.
 * That saves a request to Redis, and a revoked key still fails at once.
 */
async function runChecks<Input>(
  caller: Caller,
  checks: GuardChecks<Input>,
  readInput: () => Promise<Input>,
): Promise<CheckResult<Input>> {
  const { orgId, userId } = caller;
  const check = checker(caller, checks, readInput);
  let snapshot = (checks.meter && getCached(orgId)) || (await currentSnapshot(orgId));

  for (let tries = 0; tries < 6; tries++) {
    const checked = await check(snapshot);
    if (!checked.problem && checks.meter) {
      const asked = newCall(checks.meter, {
        amount: checks.amount?.(checked.input),
        action: checks.action,
        count: checks.count?.(checked.input),
        userId,
        apiKeyId: checked.apiKeyId,
      });
      const call = priceCall(checked.context.catalog, asked);
      const debit = await debitWithFallback(orgId, call, { checked: checked.context.snapshot });
      snapshot = debit.snapshot;
      if (debit.outcome === "snapshot_changed") continue;
      const decision = toDecision(checked.context, call, debit);
      return {
        ...checked,
        decision,
        used: decision.used,
        ...(decision.problem && { problem: decision.problem }),
      };
    }
    const isFromCache = snapshot !== null && !snapshot.used;
    if (!isFromCache) {
      const { context, rate } = checked;
      const rateLimit = context && checks.rate && rateOf(context, checks.rate);
      const used = checks.meter && snapshot?.used?.[checks.meter];
      return {
        ...checked,
        used,
        rate: rate ?? (rateLimit && checked.problem ? await peekRate(orgId, rateLimit) : undefined),
      };
    }
    // Never refuse on a cached snapshot: the org may have paid a moment ago.
    snapshot = await currentSnapshot(orgId);
  }
  throw new Outage("Redis", "The org's snapshot kept changing");
}

/** All checks but the meter. They may run again on a newer snapshot, but read the input and debit the rate once. */
function checker<Input>(
  { orgId, keyHash }: Caller,
  checks: GuardChecks<Input>,
  readInput: () => Promise<Input>,
) {
  let inputPromise: Promise<Input> | undefined;
  let rate: RateStatus | undefined;

  async function checkRate(context: CheckContext) {
    const rateLimit = checks.rate && rateOf(context, checks.rate);
    if (!rateLimit) return null;
    // A request that was refused was not counted, so it gets another try if a newer snapshot has raised the limit.
    if (!rate || (!rate.allowed && rate.used < rateLimit.limit)) rate = await debitRate(orgId, rateLimit);
    return rate?.allowed === false
      ? rateRefusal(context, rateLimit.capability, { ...rateLimit, ...rate })
      : null;
  }

  return async (snapshot: MemorySnapshot | null): Promise<CheckResult<Input>> => {
    const apiKeyId = keyHash && snapshot?.keys[keyHash];
    if (keyHash && !apiKeyId)
      return { problem: problem("unauthenticated", "This API key is wrong or revoked.") };
    if (!snapshot) return { problem: problem("not_found", "There is no such org.") };
    const context = await checkContextOf(orgId, snapshot);
    // Before the input, whose errors would give the feature away.
    if (checks.flag && !snapshot.flags.includes(checks.flag))
      return { problem: problem("not_found", "There is nothing here.") };
    const refuse = (found: Problem) => ({ context, rate, problem: found });

    const capability = capabilitiesOf(checks).at(-1) ?? null;
    const suspended = (capability || !checks.evenIfSuspended) && suspensionRefusal(context, capability);
    if (suspended) return refuse(suspended);

    const [gate, tier] = typeof checks.requires === "string" ? [checks.requires] : (checks.requires ?? []);
    const locked = gate && gateRefusal(context, gate, tier);
    // The rate comes before the input, which costs CPU to read. A call to a locked feature counts only if its input is bad.
    const tooFast = !locked && (await checkRate(context));
    if (tooFast) return refuse(tooFast);

    let input: Input;
    try {
      inputPromise ??= readInput();
      input = await inputPromise;
    } catch (error) {
      if (!(error instanceof ProblemError)) throw error;
      return refuse((await checkRate(context)) ?? error.problem);
    }
    if (locked) return refuse(locked);

    for (const [key, sizeOf] of Object.entries<(input: Input) => number>(checks.perRequest ?? {})) {
      const tooBig = sizeRefusal(context, key, sizeOf(input));
      if (tooBig) return refuse(tooBig);
    }
    return { context, rate, problem: null, input, apiKeyId, decision: null };
  };
}

/** Undefined if the rate is unlimited. */
function rateOf(context: CheckContext, capability: RateKey) {
  const { window } = capabilityOf(context, capability, ["rate"]);
  const limit = limitOf(resolvedValueOf(context, capability).value);
  return limit === "unlimited" ? undefined : { capability, limit, window };
}
