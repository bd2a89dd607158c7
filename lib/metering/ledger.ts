import { z } from "zod";
import type { Tables } from "@/lib/clients/database.types";
import { db, rows } from "@/lib/clients/supabase";
import { startDeadline } from "@/lib/runtime/deadline";
import { sendEventsSoon } from "@/lib/runtime/event-outbox";
import { type Charge, callShape, IDEMPOTENCY_TTL_MS } from "./calls";

/** For a query that a check may be waiting for. */
const CHECK_DEADLINE_MS = 2_000;
export const checkDeadline = () => startDeadline(CHECK_DEADLINE_MS).signal;

/** The migration that creates `usage_ledger` explains the statuses. `confirmedBy` is the id of the retry behind a confirmation. */
export type Entry = Charge & { status: Tables<"usage_ledger">["status"]; confirmedBy?: string };

/** `drainedTo` is the last entry's id if they come from the outbox. */
export type Batch = { orgId: string; entries: Entry[]; drainedTo?: string };

export const record = (orgId: string, entries: Entry[], drainedTo?: string) =>
  recordMany([{ orgId, entries, drainedTo }]);

/** Writes several orgs' entries to the ledger, in one transaction that is safe to repeat. */
export async function recordMany(all: Batch[], deadlineMs = CHECK_DEADLINE_MS) {
  const batches = all.map(({ orgId, entries, drainedTo }) => ({
    org: orgId,
    entries: toRows(entries),
    drained_to: drainedTo,
  }));
  const write = db().rpc("record_usage_of_many", { batches }).abortSignal(startDeadline(deadlineMs).signal);
  for (const orgId of z.array(z.string()).parse(await rows(write))) sendEventsSoon(orgId);
}

function toRows(entries: Entry[]) {
  return entries.map(({ call, periodStart, status, confirmedBy }) => ({
    id: call.id,
    capability: call.capability,
    amount: call.amount,
    period_start: new Date(periodStart).toISOString(),
    occurred_at: new Date(call.at).toISOString(),
    status,
    confirmed_by: confirmedBy,
    key_hash: call.keyHash,
    user_id: call.userId,
    api_key_id: call.apiKeyId,
    action: call.action,
    quantity: call.quantity,
    cost: call.cost,
    held_until: call.heldUntil && new Date(call.heldUntil).toISOString(),
  }));
}

/** The last 24 hours' calls with this idempotency key: the one that counts, and the ids of those voided or refunded. */
export async function findByIdempotencyKey(orgId: string, keyHash: string, now: number) {
  const query = db()
    .from("usage_ledger")
    .select()
    .eq("org_id", orgId)
    .eq("key_hash", keyHash)
    .gt("occurred_at", new Date(now - IDEMPOTENCY_TTL_MS).toISOString())
    .order("charged", { ascending: false })
    .order("occurred_at")
    .limit(100);
  const calls = await rows(query.abortSignal(checkDeadline()));
  const row = calls.find(({ charged }) => charged);
  const charge: Charge | undefined = row && {
    call: callShape.parse({
      id: row.id,
      capability: row.capability,
      amount: row.amount,
      at: Date.parse(row.occurred_at),
      keyHash,
      ...(row.quantity && { action: row.action, quantity: row.quantity, cost: row.cost ?? undefined }),
    }),
    periodStart: Date.parse(row.period_start),
  };
  return { charge, voidedIds: calls.filter(({ charged }) => !charged).map(({ id }) => id) };
}
