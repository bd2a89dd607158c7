import { z } from "zod";
import { onRedis } from "@/lib/clients/redis";
import { script } from "@/lib/clients/redis-script";
import { log } from "@/lib/runtime/log";
import { Outage } from "@/lib/runtime/outage";
import { callShape } from "./calls";
import { flushCorrections } from "./corrections";
import { orgOfKey, outboxKey, STATE_TTL_SECONDS, stateKey } from "./keys";
import { type Entry, recordMany } from "./ledger";
import { TRIM_AND_READ } from "./lua/outbox";

const BATCH = 500;
const MAX_BATCHES = 200;
const GROUP = 40;
/** For a write that no check waits for. */
const UNHURRIED_MS = 5_000;

const trimAndRead = script<[trimmed: string, entries: [id: string, fields: string[]][]]>(TRIM_AND_READ);
const status = z.enum(["used", "confirmed", "refunded"]);

/**
 * Moves these orgs' outboxes into the ledger, an equal share of each at a time, and gives the id of the last entry
 * removed from each. Entries are removed only after they are committed, so a drain can die at any point, and several
 * can run at once.
 */
async function drainTogether(orgIds: string[], maxBatches: number, deadlineMs?: number) {
  for (const orgId of orgIds) await flushCorrections(orgId);
  const trimmed = new Map<string, string>();
  let open = orgIds.map((orgId) => ({ orgId, drainedTo: "0-0", wantsMore: true }));
  for (let left = maxBatches; open.length > 0; left--) {
    const share = Math.min(BATCH, Math.floor((2 * BATCH) / open.length));
    const replies = await trimAndRead.each(
      open.map(({ orgId, drainedTo, wantsMore }) => [
        [stateKey(orgId), outboxKey(orgId)],
        [drainedTo, wantsMore ? share : 1, STATE_TTL_SECONDS],
      ]),
    );
    const batches = open.flatMap(({ orgId, wantsMore }, place) => {
      const [removed = "0-0", read = []] = replies[place] ?? [];
      trimmed.set(orgId, removed);
      const drainedTo = read.at(-1)?.[0];
      if (!wantsMore || !drainedTo) return [];
      // After a short batch, what has arrived since has a drain of its own coming.
      return { orgId, entries: read.map(toEntry), drainedTo, wantsMore: read.length === share && left > 1 };
    });
    if (batches.length > 0) await recordMany(batches, deadlineMs);
    open = batches;
  }
  return trimmed;
}

function toEntry([, fields]: [string, string[]]): Entry {
  const [, , , start, , , , state, , call = ""] = fields;
  return { call: callShape.parse(JSON.parse(call)), periodStart: Number(start), status: status.parse(state) };
}

/** Drains one org, and returns the id of the last entry removed. */
export async function drain(orgId: string, maxBatches = MAX_BATCHES): Promise<string> {
  return (await drainTogether([orgId], maxBatches)).get(orgId) ?? "0-0";
}

/** Drains many orgs, normally in three requests for each group of them. It stops at the first outage. */
export async function drainMany(orgIds: string[], groupSize = GROUP) {
  for (let start = 0; start < orgIds.length; start += groupSize) {
    const group = orgIds.slice(start, start + groupSize);
    try {
      await drainTogether(group, MAX_BATCHES, UNHURRIED_MS);
    } catch (error) {
      if (error instanceof Outage) throw error;
      // One org's fault must not hold up the others' usage, so after one they go singly.
      if (group.length > 1) await drainMany(group, 1);
      else log("error", "Could not drain usage", { orgId: group[0], error });
    }
  }
}

/** Drains the orgs in one stretch of Redis's keys. Returns the cursor to go on from, which is "0" at the end. */
export async function drainStretch(cursor: string): Promise<string> {
  const [next, keys] = await onRedis((redis) =>
    redis.exec<[string, string[]]>(["SCAN", cursor, "MATCH", outboxKey("*"), "COUNT", 1_000]),
  );
  await drainMany(keys.map(orgOfKey));
  return String(next);
}
