import { MAX_UNITS, type MeterKey } from "@/lib/catalog";
import { withRedisBudget } from "@/lib/clients/redis";
import { db, rows } from "@/lib/clients/supabase";
import { isUuid, toOrgId } from "@/lib/http/input";
import { invalid, ProblemError } from "@/lib/http/problem";
import { IDEMPOTENCY_TTL_MS } from "@/lib/metering/calls";
import { drain, QUICK_DRAIN } from "@/lib/metering/drain";
import { ignoreOutage } from "@/lib/runtime/outage";
import { type ConsumeOptions, consume, consumeCall, type Decision, newCall } from "./consume";
import { STALE_AFTER_MS } from "./load-snapshot";
import { refreshOrg } from "./snapshot-cache";

/** The longest `ttlSeconds` that `reserve` takes: one day. */
export const MAX_HOLD_SECONDS = 86_400;

/** What `reserve` decided. `id` is for `settle` and `release`. */
export type Reservation = Decision & ({ allowed: true; id: string } | { allowed: false; id: null });

/** `uncharged` is what the real amount exceeded the hold by, if the meter had no room for it. */
export type Settlement = { charged: number; uncharged: number };

/**
 * Holds an estimate of a meter's units, for work whose cost is known only afterwards. The hold counts as used until
 * you `settle` or `release` it, or until `ttlSeconds` have passed (300 by default).
 *
 * Returns a Decision with the hold's `id`, and refuses and throws as `consume` does. It also throws a conflict for the
 * `key` of a hold that was released or has expired.
 *
 * @example
 * const hold = await reserve(orgId, "api_calls", { amount: 800 });
 * if (hold.allowed) await settle(orgId, hold.id, await doWork());
 */
export async function reserve(
  orgId: string,
  capability: MeterKey,
  { ttlSeconds = 300, ...options }: ConsumeOptions & { ttlSeconds?: number },
): Promise<Reservation> {
  if (!Number.isInteger(ttlSeconds) || ttlSeconds < 1 || ttlSeconds > MAX_HOLD_SECONDS) {
    throw invalid("ttlSeconds", `must be a whole number from 1 to ${MAX_HOLD_SECONDS}.`);
  }
  const { keyHash, ...call } = newCall(capability, options);
  // The prefix keeps a hold apart from a `consume` that has the same idempotency key.
  const hold = { ...call, keyHash: keyHash && `hold-${keyHash}`, heldUntil: call.at + ttlSeconds * 1_000 };
  return withRedisBudget(async () => {
    const decision = await consumeCall(orgId, hold);
    if (!decision.allowed) return { ...decision, id: null };
    // The snapshot must know when the hold ends. For a longer hold, a regular reload comes in time.
    if (ttlSeconds * 1_000 <= STALE_AFTER_MS) await refreshOrg(decision.orgId);
    else await ignoreOutage("Postgres", drainHolds(decision.orgId));
    const { id } = decision.charge.call;
    if (decision.replayed) await ignoreOutage("Postgres", refuseIfFreed(decision.orgId, id));
    return { ...decision, id };
  });
}

/**
 * Ends a hold: charges the real amount, and frees the rest. Repeating it with the same amount changes nothing.
 *
 * Returns what was `charged`. An amount over the hold is charged only if the meter has room for all of the excess,
 * which otherwise comes back as `uncharged`. Throws a ProblemError for a bad argument,
 * and a DatabaseError if the hold does not exist (PT404), has expired or was settled at another amount (PT409).
 */
export async function settle(givenId: string, holdId: string, amount: number): Promise<Settlement> {
  const orgId = toOrgId(givenId);
  if (!isUuid(holdId)) throw invalid("holdId", "must be a hold's id, which is a UUID.");
  if (!Number.isInteger(amount) || amount < 0 || amount > MAX_UNITS) {
    throw invalid("amount", "must be a whole number from 0 to 10^15.");
  }
  return withRedisBudget(async () => {
    await drainHolds(orgId);
    const hold = await rows(db().rpc("settle_hold", { org: orgId, hold_id: holdId, real_amount: amount }));
    const excess = amount - hold.amount;
    if (excess < 0) await refreshOrg(orgId);
    const refused = { charged: hold.amount, uncharged: excess };
    if (hold.excess_refused) return refused;
    // After a day the idempotency key below has expired, so a repeat must not consume the excess again.
    if (excess <= 0 || Date.parse(hold.held_until ?? "") < Date.now() - IDEMPOTENCY_TTL_MS)
      return { charged: amount, uncharged: 0 };
    const { allowed } = await consume(orgId, hold.capability as MeterKey, {
      amount: excess,
      key: `beyond hold ${hold.id}`,
      userId: hold.user_id ?? undefined,
      apiKeyId: hold.api_key_id ?? undefined,
    });
    if (allowed) return { charged: amount, uncharged: 0 };
    // Remember the refusal, or a repeat would consume the excess once the meter had room.
    await rows(ledger().update({ excess_refused: true }).match({ org_id: orgId, id: hold.id }));
    return refused;
  });
}

/**
 * Frees a hold and charges nothing. It is safe to repeat, also after the hold has expired.
 * Throws as `settle` does if the hold does not exist or was settled at more than 0.
 */
export async function release(orgId: string, holdId: string): Promise<void> {
  await settle(orgId, holdId, 0);
}

const ledger = () => db().from("usage_ledger");

/** Replaying a hold that was released or has expired would start work that has no units set aside and cannot be settled. */
async function refuseIfFreed(org_id: string, id: string) {
  const [hold] = await rows(ledger().select("held_until, settled_amount").match({ org_id, id }));
  if (!hold || hold.settled_amount) return;
  if (hold.settled_amount === 0 || Date.parse(hold.held_until ?? "") <= Date.now())
    throw new ProblemError("conflict", "The hold with this key was released or has expired. Use a new key.");
}

/** Moves new holds to the ledger, where they are settled and where they survive a wipe of Redis. */
function drainHolds(orgId: string) {
  return ignoreOutage("Redis", drain(orgId, QUICK_DRAIN));
}
