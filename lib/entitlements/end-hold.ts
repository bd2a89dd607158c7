import { LRUCache } from "lru-cache";
import { type Cost, costSchema, type Quantity } from "@/lib/catalog";
import type { Tables } from "@/lib/clients/database.types";
import { DatabaseError, db, rows } from "@/lib/clients/supabase";
import { invalid, ProblemError } from "@/lib/http/problem";
import { drain, QUICK_DRAIN } from "@/lib/metering/drain";
import { storeSnapshot } from "@/lib/metering/state";
import { sendEventsSoon } from "@/lib/runtime/event-outbox";
import { ignoreOutage } from "@/lib/runtime/outage";
import { perProcess } from "@/lib/runtime/per-process";
import { checkedUnits } from "./actions";
import { toSnapshot } from "./load-snapshot";
import { invalidate, refreshOrg } from "./snapshot-cache";

/** Of the holds that this process has made. Any other's cost is read from the ledger. */
const costs = perProcess("hold-costs", () => new LRUCache<string, Cost>({ max: 10_000 }));

export const rememberCost = (orgId: string, holdId: string, cost: Cost) =>
  costs.set(`${orgId} ${holdId}`, cost);

/**
 * Charges up to what a hold has held, and frees the rest: one request to Postgres and, if there is a rest, one to Redis.
 * Returns the hold, and the `amount` that `real` comes to.
 */
export async function endHold(orgId: string, holdId: string, real: number | Quantity) {
  try {
    return await settleInLedger(orgId, holdId, real);
  } catch (error) {
    const code =
      error instanceof DatabaseError ? error.code : error instanceof ProblemError && error.problem.code;
    if (code !== "PT404" && code !== "PT409" && code !== "not_found") throw error;
    // If Postgres was down when the hold was made or retried, that news is still in the outbox.
    await ignoreOutage("Redis", drain(orgId, QUICK_DRAIN));
    return settleInLedger(orgId, holdId, real);
  }
}

async function settleInLedger(orgId: string, holdId: string, real: number | Quantity) {
  const amount = typeof real === "number" ? real : checkedUnits(await costOf(orgId, holdId), real);
  const now = Date.now();
  const query = db().rpc("settle_and_snapshot", {
    org: orgId,
    hold_id: holdId,
    real_amount: amount,
    real_quantity: typeof real === "number" ? undefined : real,
    caller_time: new Date(now).toISOString(),
  });
  const { hold, snapshot } = (await rows(query)) as { hold: Tables<"usage_ledger">; snapshot: unknown };
  if (snapshot) await ignoreOutage("Postgres", ignoreOutage("Redis", recount(orgId, snapshot, now)));
  // Settling can cause an event, such as the one that starts a top-up. Reading a snapshot sends those too.
  else sendEventsSoon(orgId);
  return { hold, amount };
}

async function recount(orgId: string, snapshot: unknown, now: number) {
  try {
    if (!(await storeSnapshot(orgId, await toSnapshot(orgId, snapshot, now), "0-0"))) await refreshOrg(orgId);
  } catch (error) {
    invalidate(orgId);
    throw error;
  }
}

async function costOf(org_id: string, id: string) {
  const known = costs.get(`${org_id} ${id}`);
  if (known) return known;
  const [hold] = await rows(db().from("usage_ledger").select("cost, held_until").match({ org_id, id }));
  if (!hold?.held_until) throw new ProblemError("not_found", "There is no such hold.");
  if (!hold.cost) throw invalid("amount", "must be given, since this hold was not made for an action.");
  return costSchema.parse(hold.cost);
}
