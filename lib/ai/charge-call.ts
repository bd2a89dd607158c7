import { type Cost, type Tokens, unitsFor } from "@/lib/catalog";
import { DatabaseError } from "@/lib/clients/supabase";
import { consumeCall } from "@/lib/entitlements/consume";
import { release, settle } from "@/lib/entitlements/holds";
import { newCall } from "@/lib/entitlements/new-call";
import { ProblemError } from "@/lib/http/problem";
import { backgroundRetry } from "@/lib/runtime/background";
import { log } from "@/lib/runtime/log";
import { Outage } from "@/lib/runtime/outage";

export type HeldCall = {
  orgId: string;
  meter: string;
  action: string;
  /** What the action cost when the call began. */
  cost: Cost;
  userId?: string;
  apiKeyId?: string;
  holdId: string;
};

const MAX_WAITING = 10_000;

/** Charges that wait for Postgres or Redis to come back. They are lost if the process ends first. */
const waiting = new Map<HeldCall, Tokens | null>();
const retryLater = backgroundRetry("charge for a model call", chargeWaiting, () => waiting.size > 0);

/**
 * Ends a call's hold, and returns the units charged for `tokens`. With null, the call is free.
 * It never throws, because the answer must not fail for it. In an outage it returns null, and keeps trying.
 */
export async function chargeCall(call: HeldCall, tokens: Tokens | null): Promise<number | null> {
  try {
    return await charge(call, tokens);
  } catch (error) {
    if (error instanceof Outage && waiting.size < MAX_WAITING) {
      waiting.set(call, tokens);
      retryLater();
    } else log("error", "A model call was not charged", { ...call, tokens, error });
    return null;
  }
}

async function chargeWaiting() {
  for (const [call, tokens] of [...waiting]) {
    await charge(call, tokens).catch((error) => {
      if (error instanceof Outage) throw error;
      log("error", "A model call was not charged", { ...call, tokens, error });
    });
    waiting.delete(call);
  }
}

/** It may be repeated after an Outage: settling twice changes nothing, and a `consume` that throws is not charged. */
async function charge(call: HeldCall, tokens: Tokens | null) {
  const { orgId, holdId } = call;
  if (!tokens) {
    await release(orgId, holdId).catch(rethrowUnlessGone);
    return 0;
  }
  const { charged, uncharged } = await settle(orgId, holdId, { tokens }).catch((error) => {
    rethrowUnlessGone(error);
    return { charged: 0, uncharged: unitsFor(call.cost, { tokens }) };
  });
  const more = await consumeUpTo(call, uncharged);
  if (more < uncharged)
    log("warn", "A model call cost more than was left", { ...call, tokens, uncharged: uncharged - more });
  return charged + more;
}

/** A hold is gone if it has expired, or if Redis was wiped before it reached Postgres. */
function rethrowUnlessGone(error: unknown) {
  if (error instanceof ProblemError && error.problem.code === "not_found") return;
  if (!(error instanceof DatabaseError && ["PT404", "PT409"].includes(error.code))) throw error;
}

/**
 * Charges as many of the units as there is room for. If the rest of the balance were left, it would pay for another
 * call that costs more than its hold. The meter and a budget may each refuse once.
 */
async function consumeUpTo({ orgId, meter, action, userId, apiKeyId }: HeldCall, units: number) {
  let amount = units;
  for (let tries = 0; tries < 3 && amount > 0; tries++) {
    const { problem } = await consumeCall(orgId, { ...newCall(meter, { amount, userId, apiKeyId }), action });
    if (!problem) return amount;
    amount = typeof problem.remaining === "number" ? Math.min(problem.remaining, amount) : 0;
  }
  return 0;
}
