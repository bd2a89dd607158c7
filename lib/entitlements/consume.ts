import { createHash, randomUUID } from "node:crypto";
import { type Limit, limitOf, MAX_UNITS, type MeterKey } from "@/lib/catalog";
import { withRedisBudget } from "@/lib/clients/redis";
import { isUuid, toOrgId } from "@/lib/http/input";
import { invalid } from "@/lib/http/problem";
import { type Call, type Charge, credit } from "@/lib/metering/calls";
import { recordCorrection } from "@/lib/metering/corrections";
import { drain, QUICK_DRAIN } from "@/lib/metering/drain";
import { record } from "@/lib/metering/ledger";
import { ignoreOutage } from "@/lib/runtime/outage";
import { type DebitResult, debitWithFallback } from "./charge";
import { recordCheck } from "./check-log";
import {
  type CheckContext,
  capabilityOf,
  checkContextOf,
  remainingWithFunding,
  resolvedValueOf,
  toIso,
} from "./evaluate";
import { limitRefusal, usageWarning } from "./refusals";
import { invalidate } from "./snapshot-cache";
import type { Problem } from "./types";

export const MAX_KEY_LENGTH = 255;

export type ConsumeOptions = {
  /** A whole number from 1 to 10^15. The default is 1. */
  amount?: number;
  /** An idempotency key: calls with the same one within 24 hours are charged once. Pass one only if the work is also done once. */
  key?: string;
  /** Who used it, for the ledger. */
  userId?: string;
  apiKeyId?: string;
};

/** What `consume` decided. It is plain data, so it can pass between a job's steps. `charge` is for `refund`. */
export type Decision = {
  orgId: string;
  capability: string;
  limit: Limit;
  soft: boolean;
  used: number;
  remaining: Limit;
  resetsAt: string | null;
  /** Set once the meter is near its limit: see `WARN_FROM`. */
  warning: string | null;
  /** An earlier call with the same key was allowed, so this one added nothing. */
  replayed: boolean;
} & ({ allowed: true; problem: null; charge: Charge } | { allowed: false; problem: Problem; charge: null });

/**
 * Uses `amount` units of a meter: all of them or, if they do not fit, none.
 *
 * Returns a Decision. A refusal does not throw: `allowed` is false, and `problem` says why.
 * Throws a ProblemError for a bad option, an unknown org, or a `key` that was used with another meter or amount,
 * and an Outage if the limit cannot be checked. A call that throws is not charged.
 *
 * @example
 * const decision = await consume(orgId, "api_calls", { amount: 5, key: jobId });
 * if (!decision.allowed) return problemResponse(decision.problem);
 */
export async function consume(
  orgId: string,
  capability: MeterKey,
  options?: ConsumeOptions,
): Promise<Decision> {
  return consumeCall(orgId, newCall(capability, options));
}

/** `consume` for a call that is already built, such as a hold. */
export function consumeCall(givenId: string, call: Call): Promise<Decision> {
  return withRedisBudget(async () => {
    const started = performance.now();
    const orgId = toOrgId(givenId);
    const result = await debitWithFallback(orgId, call);
    const context = await checkContextOf(orgId, result.snapshot);
    const decision = toDecision(context, call, result);
    recordCheck(context, [call.capability], decision.problem, started);
    return decision;
  });
}

/**
 * Gives back what `consume` charged, to the period that it was charged in. Call it when the work fails.
 * It does not throw while Redis or Postgres is down, but keeps trying in the background.
 *
 * Refunding twice, or refunding a refusal, changes nothing. Nor does refunding a replay: its charge belongs to the
 * first call with that key, whose work may have succeeded.
 *
 * @example
 * await work().catch(async (error) => {
 *   await refund(decision);
 *   throw error;
 * });
 */
export async function refund({ orgId, charge, replayed }: Decision): Promise<void> {
  if (!charge || replayed) return;
  const credited = await ignoreOutage(
    "Redis",
    withRedisBudget(async () => {
      await credit(orgId, charge);
      // Drain before recording it below. A refund in both the outbox and the ledger would be subtracted twice in a recount.
      await ignoreOutage("Postgres", drain(orgId, QUICK_DRAIN));
      return true;
    }),
  );
  const entry = { ...charge, status: "refunded" } as const;
  if (credited) {
    // In case Redis was wiped between the credit and the drain, which would leave the call charged.
    await ignoreOutage("Postgres", record(orgId, [entry]));
  } else {
    await recordCorrection(orgId, entry);
    invalidate(orgId);
  }
}

/** Validates the options, and gives the call its id and time. */
export function newCall(
  capability: string,
  { amount = 1, key, userId, apiKeyId }: ConsumeOptions = {},
): Call {
  if (!Number.isInteger(amount) || amount < 1 || amount > MAX_UNITS) {
    throw invalid("amount", "must be a whole number from 1 to 10^15.");
  }
  if (key !== undefined && (key.length === 0 || key.length > MAX_KEY_LENGTH)) {
    throw invalid("key", `must have 1 to ${MAX_KEY_LENGTH} characters.`);
  }
  // Checked here, because the ledger would refuse them only after the response.
  if (userId !== undefined && !isUuid(userId)) throw invalid("userId", "must be a UUID.");
  if (apiKeyId !== undefined && !isUuid(apiKeyId)) throw invalid("apiKeyId", "must be a UUID.");
  const keyHash = key && createHash("sha256").update(key).digest("base64url");
  return { id: randomUUID(), capability, amount, at: Date.now(), keyHash, userId, apiKeyId };
}

export function toDecision(
  context: CheckContext,
  call: Call,
  { outcome, used, charge }: DebitResult,
): Decision {
  const { capability, amount } = call;
  capabilityOf(context, capability, ["meter"]);
  const { value, soft } = resolvedValueOf(context, capability);
  const limit = limitOf(value);
  return {
    ...(charge
      ? { allowed: true, problem: null, charge }
      : {
          allowed: false,
          problem: limitRefusal(context, capability, { used, amount, limit }),
          charge: null,
        }),
    orgId: context.orgId,
    capability,
    limit,
    soft,
    used,
    remaining: remainingWithFunding(context, capability, limit, used),
    resetsAt: toIso(context.snapshot.periods[capability]?.end),
    warning: usageWarning(context, capability, used),
    replayed: outcome === "replayed",
  };
}
