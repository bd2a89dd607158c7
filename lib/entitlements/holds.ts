import { MAX_UNITS, type MeterKey } from "@/lib/catalog";
import { withRedisBudget } from "@/lib/clients/redis";
import { db, rows } from "@/lib/clients/supabase";
import { isUuid, toOrgId } from "@/lib/http/input";
import { invalid, ProblemError } from "@/lib/http/problem";
import { KEY_MEMORY_MS } from "@/lib/metering/calls";
import { drain } from "@/lib/metering/drain";
import { ignoreOutage } from "@/lib/runtime/outage";
import { type ConsumeOptions, consume, type Decision, newCall, spend } from "./consume";
import { FRESH_MS } from "./load-snapshot";
import { refreshOrg } from "./snapshot-cache";

export const MAX_HOLD_SECONDS = 86_400;

export type Reservation = Decision & ({ allowed: true; id: string } | { allowed: false; id: null });

/** `uncharged` is what the real amount exceeded the hold by, if the meter had no room for it. */
export type Settlement = { charged: number; uncharged: number };

/** Sets aside an estimate, all or nothing. Unless it is settled, it frees itself after `ttlSeconds`. */
export async function reserve(
  orgId: string,
  capability: MeterKey,
  { ttlSeconds = 300, ...options }: ConsumeOptions & { ttlSeconds?: number },
): Promise<Reservation> {
  if (!Number.isInteger(ttlSeconds) || ttlSeconds < 1 || ttlSeconds > MAX_HOLD_SECONDS) {
    throw invalid("ttlSeconds", `must be a whole number from 1 to ${MAX_HOLD_SECONDS}.`);
  }
  const { keyHash, ...call } = newCall(capability, options);
  // Its own prefix, so that a hold is never taken for a charge that has the same key.
  const hold = { ...call, keyHash: keyHash && `hold-${keyHash}`, heldUntil: call.at + ttlSeconds * 1_000 };
  return withRedisBudget(async () => {
    const decision = await spend(orgId, hold);
    if (!decision.allowed) return { ...decision, id: null };
    // A longer hold is seen by a later refresh before it ends.
    if (ttlSeconds * 1_000 <= FRESH_MS) await refreshOrg(decision.orgId);
    else await ignoreOutage("Postgres", toLedger(decision.orgId));
    const { id } = decision.charge.call;
    if (decision.replayed) await ignoreOutage("Postgres", refuseIfFreed(decision.orgId, id));
    return { ...decision, id };
  });
}

/** Charges the real amount and frees the rest. Doing it again with the same amount changes nothing. */
export async function settle(givenId: string, holdId: string, amount: number): Promise<Settlement> {
  const orgId = toOrgId(givenId);
  if (!isUuid(holdId)) throw invalid("holdId", "must be a hold's id, which is a UUID.");
  if (!Number.isInteger(amount) || amount < 0 || amount > MAX_UNITS) {
    throw invalid("amount", "must be a whole number from 0 to 10^15.");
  }
  return withRedisBudget(async () => {
    await toLedger(orgId);
    const hold = await rows(db().rpc("settle_hold", { org: orgId, hold_id: holdId, real_amount: amount }));
    const beyond = amount - hold.amount;
    if (beyond < 0) await refreshOrg(orgId);
    const refused = { charged: hold.amount, uncharged: beyond };
    if (hold.excess_refused) return refused;
    // The key would no longer stop a much later repeat from charging again.
    if (beyond <= 0 || Date.parse(hold.held_until ?? "") < Date.now() - KEY_MEMORY_MS)
      return { charged: amount, uncharged: 0 };
    const { allowed } = await consume(orgId, hold.capability as MeterKey, {
      amount: beyond,
      key: `beyond hold ${hold.id}`,
      userId: hold.user_id ?? undefined,
      apiKeyId: hold.api_key_id ?? undefined,
    });
    if (allowed) return { charged: amount, uncharged: 0 };
    // Or a repeat would charge it once the meter had room.
    await rows(ledger().update({ excess_refused: true }).match({ org_id: orgId, id: hold.id }));
    return refused;
  });
}

/** Frees a hold and charges nothing. */
export async function release(orgId: string, holdId: string): Promise<void> {
  await settle(orgId, holdId, 0);
}

const ledger = () => db().from("usage_ledger");

/** A yes would start work that holds no room and can never be charged. */
async function refuseIfFreed(org_id: string, id: string) {
  const [hold] = await rows(ledger().select("held_until, settled_amount").match({ org_id, id }));
  if (!hold || hold.settled_amount) return;
  if (hold.settled_amount === 0 || Date.parse(hold.held_until ?? "") <= Date.now())
    throw new ProblemError("conflict", "The hold with this key was released or has expired. Use a new key.");
}

/** A hold is settled in Postgres, and outlives a wipe of Redis once it is there. */
function toLedger(orgId: string) {
  return ignoreOutage("Redis", drain(orgId, 4));
}
