import type { Caller } from "@/lib/auth/credentials";
import { limitOf, type MeterKey, type PerRequestKey, type RateKey, type Requirement } from "@/lib/catalog";
import { charge } from "@/lib/entitlements/charge";
import { noteCheck } from "@/lib/entitlements/check-log";
import { type Decision, decide, newCall } from "@/lib/entitlements/consume";
import { capabilityOf, resolvedOf, type Standing, standingOf } from "@/lib/entitlements/evaluate";
import { gateRefusal, rateRefusal, sizeRefusal, suspensionRefusal } from "@/lib/entitlements/refusals";
import { currentView, getCached, type View } from "@/lib/entitlements/snapshot-cache";
import type { Problem } from "@/lib/entitlements/types";
import { ProblemError, problem } from "@/lib/http/problem";
import { peekRate, type RateReading, spendRate } from "@/lib/metering/rates";
import { Outage } from "@/lib/runtime/outage";

/** What a route or an action needs. docs/enforcing.md gives the order of the checks. */
export type Needs<Input> = {
  /** Until this feature flag is on for the org, the answer is 404 and offers no upgrade. */
  flag?: string;
  /** Lets a suspended org through, as to cancel or to leave. It still has no gate, rate or meter. */
  evenIfSuspended?: boolean;
  requires?: Requirement;
  rate?: RateKey;
  /** How much of each per-request limit the input takes. */
  perRequest?: { [K in PerRequestKey]?: (input: Input) => number };
  meter?: MeterKey;
  /** The default is 1. */
  amount?: (input: Input) => number;
};

export type Admission<Input> = {
  /** Missing when the credentials were refused. */
  standing?: Standing;
  used?: number;
  rate?: RateReading;
} & (
  | { problem: Problem }
  | { problem: null; standing: Standing; input: Input; apiKeyId?: string; decision: Decision | null }
);

/** Runs a guard's checks, and notes what they decided. */
export async function admit<Input>(caller: Caller, needs: Needs<Input>, readInput: () => Promise<Input>) {
  let started = performance.now();
  const admission = await runChecks(caller, needs, () => {
    // A slow upload is no part of the check's latency.
    const paused = performance.now();
    return readInput().finally(() => {
      started += performance.now() - paused;
    });
  });
  const asked = capabilitiesOf(needs);
  if (admission.standing && asked.length > 0 && (!admission.problem || admission.problem.capability)) {
    noteCheck(admission.standing, asked, admission.problem, started);
  }
  return admission;
}

function capabilitiesOf<Input>({ requires, rate, perRequest, meter }: Needs<Input>): string[] {
  return [[requires].flat()[0], rate, ...Object.keys(perRequest ?? {}), meter].filter(
    (key) => key !== undefined,
  );
}

/**
 * With a meter it starts from the snapshot in memory, and the debit goes through only
 * if Redis still holds that one. So a warm call is two requests, and a revoked key still fails at once.
 */
async function runChecks<Input>(
  caller: Caller,
  needs: Needs<Input>,
  readInput: () => Promise<Input>,
): Promise<Admission<Input>> {
  const { orgId, userId } = caller;
  const check = checker(caller, needs, readInput);
  let view = (needs.meter && getCached(orgId)) || (await currentView(orgId));

  for (let tries = 0; tries < 6; tries++) {
    const checked = await check(view);
    if (!checked.problem && needs.meter) {
      const call = newCall(needs.meter, {
        amount: needs.amount?.(checked.input),
        userId,
        apiKeyId: checked.apiKeyId,
      });
      const attempt = await charge(orgId, call, view);
      view = attempt.view;
      if (attempt.outcome === "changed") continue;
      const decision = decide(checked.standing, call, attempt);
      return {
        ...checked,
        decision,
        used: decision.used,
        ...(decision.problem && { problem: decision.problem }),
      };
    }
    if (view.used) {
      const { standing, rate } = checked;
      const limited = standing && needs.rate && rateOf(standing, needs.rate);
      const used = needs.meter && view.used[needs.meter];
      return {
        ...checked,
        used,
        rate: rate ?? (limited && checked.problem ? await peekRate(orgId, limited) : undefined),
      };
    }
    // Memory is not enough to refuse on: the org may have paid a moment ago.
    view = await currentView(orgId);
  }
  throw new Outage("Redis", "The org's snapshot kept changing");
}

/** All checks but the meter. They may run again on a newer snapshot, but read the input and spend the rate once. */
function checker<Input>({ orgId, keyHash }: Caller, needs: Needs<Input>, readInput: () => Promise<Input>) {
  let reading: Promise<Input> | undefined;
  let rate: RateReading | undefined;

  async function checkRate(standing: Standing) {
    const limited = needs.rate && rateOf(standing, needs.rate);
    if (!limited) return null;
    if (!rate || (!rate.allowed && rate.used < limited.limit)) rate = await spendRate(orgId, limited);
    return rate?.allowed === false
      ? rateRefusal(standing, limited.capability, { ...limited, ...rate })
      : null;
  }

  return async (view: View): Promise<Admission<Input>> => {
    const apiKeyId = keyHash && view.snapshot?.keys[keyHash];
    if (keyHash && !apiKeyId)
      return { problem: problem("unauthenticated", "This API key is wrong or revoked.") };
    if (!view.snapshot) return { problem: problem("not_found", "There is no such org.") };
    const standing = await standingOf(orgId, view);
    // Before the input, whose errors would give the feature away.
    if (needs.flag && !view.snapshot.flags.includes(needs.flag))
      return { problem: problem("not_found", "There is nothing here.") };
    const refuse = (found: Problem) => ({ standing, rate, problem: found });

    const asked = capabilitiesOf(needs).at(-1) ?? null;
    const suspended = (asked || !needs.evenIfSuspended) && suspensionRefusal(standing, asked);
    if (suspended) return refuse(suspended);

    const [gate, tier] = typeof needs.requires === "string" ? [needs.requires] : (needs.requires ?? []);
    const locked = gate && gateRefusal(standing, gate, tier);
    // The rate comes before the input, which costs CPU to read. Only a valid call to a locked feature is not counted.
    const tooFast = !locked && (await checkRate(standing));
    if (tooFast) return refuse(tooFast);

    let input: Input;
    try {
      reading ??= readInput();
      input = await reading;
    } catch (error) {
      if (!(error instanceof ProblemError)) throw error;
      return refuse((await checkRate(standing)) ?? error.problem);
    }
    if (locked) return refuse(locked);

    for (const [key, sizeOf] of Object.entries<(input: Input) => number>(needs.perRequest ?? {})) {
      const tooBig = sizeRefusal(standing, key, sizeOf(input));
      if (tooBig) return refuse(tooBig);
    }
    return { standing, rate, problem: null, input, apiKeyId, decision: null };
  };
}

/** Nothing if the rate is unlimited. */
function rateOf(standing: Standing, capability: RateKey) {
  const { window } = capabilityOf(standing, capability, ["rate"]);
  const limit = limitOf(resolvedOf(standing, capability).value);
  return limit === "unlimited" ? undefined : { capability, limit, window };
}
