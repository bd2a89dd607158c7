import { createHash, randomUUID } from "node:crypto";
import { type Limit, limitOf, MAX_UNITS, type MeterKey } from "@/lib/catalog";
import { withRedisBudget } from "@/lib/clients/redis";
import { isUuid, toOrgId } from "@/lib/http/input";
import { invalid } from "@/lib/http/problem";
import { type Call, type Charge, credit } from "@/lib/metering/calls";
import { correct } from "@/lib/metering/corrections";
import { drain } from "@/lib/metering/drain";
import { record } from "@/lib/metering/ledger";
import { ignoreOutage } from "@/lib/runtime/outage";
import { type Attempt, charge } from "./charge";
import { noteCheck } from "./check-log";
import { capabilityOf, remainingFor, resolvedOf, type Standing, standingOf, toIso } from "./evaluate";
import { limitRefusal, usageWarning } from "./refusals";
import { invalidate } from "./snapshot-cache";
import type { Problem } from "./types";

export const MAX_KEY_LENGTH = 255;

export type ConsumeOptions = {
  /** A whole number from 1 to 10^15. The default is 1. */
  amount?: number;
  /** Calls with the same key within 24 hours are charged once. Pass one only if the work is also done once. */
  key?: string;
  /** Who used it, for the ledger. */
  userId?: string;
  apiKeyId?: string;
};

/** Plain data, so it can pass through a job's steps. */
export type Decision = {
  orgId: string;
  capability: string;
  limit: Limit;
  soft: boolean;
  used: number;
  remaining: Limit;
  resetsAt: string | null;
  /** Set from 80% of the limit. */
  warning: string | null;
  /** An earlier call with the same key was admitted, so this one added nothing. */
  replayed: boolean;
} & ({ allowed: true; problem: null; charge: Charge } | { allowed: false; problem: Problem; charge: null });

/** Uses some of a meter, all or nothing. A refusal is a value; a fault throws, and then nothing is charged. */
export async function consume(
  orgId: string,
  capability: MeterKey,
  options?: ConsumeOptions,
): Promise<Decision> {
  return spend(orgId, newCall(capability, options));
}

export function spend(givenId: string, call: Call): Promise<Decision> {
  return withRedisBudget(async () => {
    const started = performance.now();
    const orgId = toOrgId(givenId);
    const attempt = await charge(orgId, call);
    const standing = await standingOf(orgId, attempt.view);
    const decision = decide(standing, call, attempt);
    noteCheck(standing, [call.capability], decision.problem, started);
    return decision;
  });
}

/**
 * Gives back what a decision charged, to the period that it was charged to. Doing it twice changes nothing,
 * and nor does refunding a replay: the charge belongs to the first call, whose work may have succeeded.
 */
export async function refund({ orgId, charge, replayed }: Decision): Promise<void> {
  if (!charge || replayed) return;
  const credited = await ignoreOutage(
    "Redis",
    withRedisBudget(async () => {
      await credit(orgId, charge);
      // First, or a recount could subtract the refund from both the outbox and the ledger.
      await ignoreOutage("Postgres", drain(orgId, 4));
      return true;
    }),
  );
  const entry = { ...charge, status: "refunded" } as const;
  if (credited) {
    // A wipe just before that drain would leave the call charged.
    await ignoreOutage("Postgres", record(orgId, [entry]));
  } else {
    await correct(orgId, entry);
    invalidate(orgId);
  }
}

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
  // The ledger would refuse anything else later, when the caller is long gone.
  if (userId !== undefined && !isUuid(userId)) throw invalid("userId", "must be a UUID.");
  if (apiKeyId !== undefined && !isUuid(apiKeyId)) throw invalid("apiKeyId", "must be a UUID.");
  const keyHash = key && createHash("sha256").update(key).digest("base64url");
  return { id: randomUUID(), capability, amount, at: Date.now(), keyHash, userId, apiKeyId };
}

export function decide(standing: Standing, call: Call, { outcome, used, charge }: Attempt): Decision {
  const { capability, amount } = call;
  capabilityOf(standing, capability, ["meter"]);
  const { value, soft } = resolvedOf(standing, capability);
  const limit = limitOf(value);
  return {
    ...(charge
      ? { allowed: true, problem: null, charge }
      : {
          allowed: false,
          problem: limitRefusal(standing, capability, { used, amount, limit }),
          charge: null,
        }),
    orgId: standing.orgId,
    capability,
    limit,
    soft,
    used,
    remaining: remainingFor(standing, capability, limit, used),
    resetsAt: toIso(standing.snapshot.periods[capability]?.end),
    warning: usageWarning(standing, capability, used),
    replayed: outcome === "replayed",
  };
}
