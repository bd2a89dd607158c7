import { affordableOutput, type MeterKey, type Quantity } from "@/lib/catalog";
import { withRedisBudget } from "@/lib/clients/redis";
import { db, rows } from "@/lib/clients/supabase";
import { isUuid, toOrgId } from "@/lib/http/input";
import { invalid, ProblemError } from "@/lib/http/problem";
import { IDEMPOTENCY_TTL_MS } from "@/lib/metering/calls";
import { ignoreOutage } from "@/lib/runtime/outage";
import { consumeCall, type Decision } from "./consume";
import { endHold, rememberCost } from "./end-hold";
import { type ConsumeOptions, checkWhole, newCall, readQuantity } from "./new-call";

/** The longest `ttlSeconds` that `reserve` takes: one day. */
export const MAX_HOLD_SECONDS = 86_400;

/** What `reserve` decided. `id` is for `settle` and `release`. */
export type Reservation = Decision & {
  /** Set on a hold for `tokens`: how many output tokens it pays for. */
  maxOutput?: number;
} & ({ allowed: true; id: string } | { allowed: false; id: null });

type HoldOptions = {
  ttlSeconds?: number;
  /** With `tokens`: if they do not all fit, holds what is left, as long as that pays for this many output tokens. */
  minOutput?: number;
};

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
export async function reserve<K extends MeterKey>(
  orgId: string,
  capability: K,
  { ttlSeconds = 300, minOutput, ...options }: ConsumeOptions<NoInfer<K>> & HoldOptions,
): Promise<Reservation> {
  if (!Number.isInteger(ttlSeconds) || ttlSeconds < 1 || ttlSeconds > MAX_HOLD_SECONDS) {
    throw invalid("ttlSeconds", `must be a whole number from 1 to ${MAX_HOLD_SECONDS}.`);
  }
  if (minOutput !== undefined) {
    checkWhole("minOutput", minOutput, 1);
    if (!options.tokens) throw invalid("minOutput", "can be given only with tokens.");
  }
  const { keyHash, ...call } = newCall(capability, options);
  // The prefix keeps a hold apart from a `consume` that has the same idempotency key.
  const hold = { ...call, keyHash: keyHash && `hold-${keyHash}`, heldUntil: call.at + ttlSeconds * 1_000 };
  return withRedisBudget(async () => {
    const decision = await consumeCall(orgId, hold, minOutput);
    if (!decision.allowed) return { ...decision, id: null };
    const { id, amount, cost, quantity } = decision.charge.call;
    if (cost) rememberCost(decision.orgId, id, cost);
    if (decision.replayed) await ignoreOutage("Postgres", refuseIfFreed(decision.orgId, id));
    const maxOutput = cost && quantity?.tokens && affordableOutput(cost, quantity.tokens, amount);
    return { ...decision, id, ...(maxOutput !== undefined && { maxOutput }) };
  });
}

/**
 * Ends a hold: charges the real amount, and frees the rest. Repeating it with the same amount changes nothing.
 * For an action's hold, pass its real `{ count }` or `{ tokens }`, which are charged at the cost that it was reserved at.
 *
 * Returns what was `charged`. An amount over the hold is charged only if the meter has room for all of the excess,
 * which otherwise comes back as `uncharged`. Throws a ProblemError for a bad argument,
 * and a DatabaseError if the hold does not exist (PT404), has expired or was settled at another amount (PT409).
 */
export async function settle(givenId: string, holdId: string, real: number | Quantity): Promise<Settlement> {
  const orgId = toOrgId(givenId);
  if (!isUuid(holdId)) throw invalid("holdId", "must be a hold's id, which is a UUID.");
  const given = real && typeof real === "object" ? readQuantity(real, 0) : checkWhole("amount", real, 0);
  return withRedisBudget(async () => {
    const { hold, amount } = await endHold(orgId, holdId, given);
    const excess = amount - hold.amount;
    const refused = { charged: hold.amount, uncharged: excess };
    if (hold.excess_refused) return refused;
    // After a day the idempotency key below has expired, so a repeat must not consume the excess again.
    if (excess <= 0 || Date.parse(hold.held_until ?? "") < Date.now() - IDEMPOTENCY_TTL_MS)
      return { charged: amount, uncharged: 0 };
    const rest = newCall(hold.capability, {
      amount: excess,
      key: `beyond hold ${hold.id}`,
      userId: hold.user_id ?? undefined,
      apiKeyId: hold.api_key_id ?? undefined,
    });
    const { allowed } = await consumeCall(orgId, { ...rest, action: hold.action ?? undefined });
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
