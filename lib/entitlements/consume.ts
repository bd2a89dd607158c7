import { type Limit, limitOf, type MeterKey } from "@/lib/catalog";
import { withRedisBudget } from "@/lib/clients/redis";
import { toOrgId } from "@/lib/http/input";
import { type Call, type Charge, credit } from "@/lib/metering/calls";
import { recordCorrection } from "@/lib/metering/corrections";
import { drain, QUICK_DRAIN } from "@/lib/metering/drain";
import { record } from "@/lib/metering/ledger";
import { ignoreOutage } from "@/lib/runtime/outage";
import { debitAction } from "./actions";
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
import { type ConsumeOptions, newCall } from "./new-call";
import { budgetRefusal, limitRefusal, usageWarning } from "./refusals";
import { invalidate } from "./snapshot-cache";
import type { Problem } from "./types";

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
 * Uses `amount` units of a meter, or what an `action` costs: all of them or, if they do not fit, none.
 *
 * Returns a Decision. A refusal does not throw: `allowed` is false, and `problem` says why.
 * Throws a ProblemError for a bad option, an unknown org, or a `key` that was used with another meter or amount,
 * and an Outage if the limit cannot be checked. A call that throws is not charged.
 *
 * @example
 * const decision = await consume(orgId, "api_calls", { amount: 5, key: jobId });
 * if (!decision.allowed) return problemResponse(decision.problem);
 * await consume(orgId, "credits", { action: "image", userId });
 */
export async function consume<K extends MeterKey>(
  orgId: string,
  capability: K,
  options?: ConsumeOptions<NoInfer<K>>,
): Promise<Decision> {
  return consumeCall(orgId, newCall(capability, options));
}

/** `consume` for a call that is already built, such as a hold. `debitAction` describes `minOutput`. */
export function consumeCall(givenId: string, asked: Call, minOutput?: number): Promise<Decision> {
  return withRedisBudget(async () => {
    const started = performance.now();
    const orgId = toOrgId(givenId);
    const { call, result } = asked.quantity
      ? await debitAction(orgId, asked, minOutput)
      : { call: asked, result: await debitWithFallback(orgId, asked) };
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

export function toDecision(
  context: CheckContext,
  call: Call,
  { outcome, used, charge, budget }: DebitResult,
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
          // If both refuse, the budget is named: buying more would not get the call through.
          problem:
            budgetRefusal(context, capability, budget, amount) ??
            limitRefusal(context, capability, { used, amount, limit }),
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
