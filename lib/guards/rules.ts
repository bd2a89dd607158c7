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
import { type CheckContext, capabilityOf, resolvedValueOf } from "@/lib/entitlements/evaluate";
import { newCall } from "@/lib/entitlements/new-call";
import { gateRefusal, sizeRefusal, suspensionRefusal } from "@/lib/entitlements/refusals";
import type { MemorySnapshot } from "@/lib/entitlements/snapshot";
import { problem } from "@/lib/http/problem";
import type { Rate } from "@/lib/metering/rates";

// What a guard can decide from a snapshot alone. enforce.ts runs these in order, and asks Redis for the rest.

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

export function capabilitiesOf<Input>({ requires, rate, perRequest, meter }: GuardChecks<Input>): string[] {
  return [[requires].flat()[0], rate, ...Object.keys(perRequest ?? {}), meter].filter(
    (key) => key !== undefined,
  );
}

/** Whether nothing in the snapshot can refuse this caller, so that it need not be the latest. */
export function needsNoSnapshot<Input>(
  { keyHash, userId }: Caller,
  checks: GuardChecks<Input> & { handlerFindsOrg?: boolean },
) {
  const { handlerFindsOrg, evenIfSuspended, flag } = checks;
  return (
    handlerFindsOrg && evenIfSuspended && !(keyHash || userId || flag) && capabilitiesOf(checks).length === 0
  );
}

/** Null unless the API key is wrong, or the org or the feature does not exist for this caller. */
export function accessProblem(
  snapshot: MemorySnapshot | null,
  { keyHash }: Caller,
  flag: string | undefined,
) {
  if (keyHash && !snapshot?.keys[keyHash])
    return problem("unauthenticated", "This API key is wrong or revoked.");
  if (!snapshot) return problem("not_found", "There is no such org.");
  return flag && !snapshot.flags.includes(flag) ? problem("not_found", "There is nothing here.") : null;
}

export function suspensionProblem<Input>(context: CheckContext, checks: GuardChecks<Input>) {
  const capability = capabilitiesOf(checks).at(-1) ?? null;
  return capability || !checks.evenIfSuspended ? suspensionRefusal(context, capability) : null;
}

export function gateProblem<Input>(context: CheckContext, { requires }: GuardChecks<Input>) {
  const [gate, tier] = typeof requires === "string" ? [requires] : (requires ?? []);
  return gate ? gateRefusal(context, gate, tier) : null;
}

export function sizeProblem<Input>(context: CheckContext, { perRequest }: GuardChecks<Input>, input: Input) {
  for (const [key, sizeOf] of Object.entries<(input: Input) => number>(perRequest ?? {})) {
    const tooBig = sizeRefusal(context, key, sizeOf(input));
    if (tooBig) return tooBig;
  }
  return null;
}

/** Undefined if the guard has no rate, or the org's is unlimited. */
export function rateOf(context: CheckContext, capability: RateKey | undefined): Rate | undefined {
  if (!capability) return undefined;
  const { window } = capabilityOf(context, capability, ["rate"]);
  const limit = limitOf(resolvedValueOf(context, capability).value);
  return limit === "unlimited" ? undefined : { capability, limit, window };
}

/** What the input takes from the guard's meter, if it has one. Throws a ProblemError if that is no valid amount. */
export function callOf<Input>(
  { catalog }: CheckContext,
  { meter, amount, action, count }: GuardChecks<Input>,
  input: Input,
  spenders: { userId?: string; apiKeyId?: string },
) {
  return (
    meter &&
    priceCall(
      catalog,
      newCall(meter, { amount: amount?.(input), action, count: count?.(input), ...spenders }),
    )
  );
}
