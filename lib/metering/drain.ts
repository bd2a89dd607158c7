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
import { fromPairs, toPairs } from "./pairs";

// To drain is to move calls from an org's outbox in Redis to the ledger in Postgres.

const BATCH = 500;
const MAX_BATCHES = 200;
/** The most batches to drain while a request waits. */
export const QUICK_DRAIN = 4;
const ORGS_PER_GROUP = 40;
const BACKGROUND_DEADLINE_MS = 5_000;

const trimAndRead = script<[trimmed: string, entries: [id: string, fields: string[]][]]>(TRIM_AND_READ);
const outboxEntry = z.object({
  start: z.string(),
  status: z.enum(["used", "confirmed", "refunded"]),
  call: z.string(),
});

/**
 * Moves these orgs' outboxes into the ledger, an equal share of each at a time, and returns the id of the last entry
 * removed from each. Entries are removed only after they are committed, so a drain can die at any point, and several
 * can run at once.
 */
async function drainTogether(orgIds: string[], maxBatches: number, deadlineMs?: number) {
  for (const orgId of orgIds) await flushCorrections(orgId);
  const trimmed = new Map<string, string>();
  let remaining = orgIds.map((orgId) => ({ orgId, drainedTo: "0-0", wantsMore: true }));
  for (let batchesLeft = maxBatches; remaining.length > 0; batchesLeft--) {
    const share = Math.min(BATCH, Math.floor((2 * BATCH) / remaining.length));
    const replies = await trimAndRead.each(
      remaining.map(({ orgId, drainedTo, wantsMore }) => [
        [stateKey(orgId), outboxKey(orgId)],
        toPairs({ drainedTo, count: wantsMore ? share : 1, ttlSeconds: STATE_TTL_SECONDS }),
      ]),
    );
    const batches = remaining.flatMap(({ orgId, wantsMore }, index) => {
      const [removed = "0-0", read = []] = replies[index] ?? [];
      trimmed.set(orgId, removed);
      const drainedTo = read.at(-1)?.[0];
      if (!wantsMore || !drainedTo) return [];
      // A short batch is the last one: any call that has arrived since has scheduled its own drain.
      return {
        orgId,
        entries: read.map(toEntry),
        drainedTo,
        wantsMore: read.length === share && batchesLeft > 1,
      };
    });
    if (batches.length > 0) await recordMany(batches, deadlineMs);
    remaining = batches;
  }
  return trimmed;
}

function toEntry([, fields]: [string, string[]]): Entry {
  const { start, status, call } = outboxEntry.parse(fromPairs(fields));
  return { call: callShape.parse(JSON.parse(call)), periodStart: Number(start), status };
}

/** Drains one org, and returns the id of the last entry removed. */
export async function drain(orgId: string, maxBatches = MAX_BATCHES): Promise<string> {
  return (await drainTogether([orgId], maxBatches)).get(orgId) ?? "0-0";
}

/** Drains many orgs, normally in three requests for each group of them. It stops at the first outage. */
export async function drainMany(orgIds: string[], groupSize = ORGS_PER_GROUP) {
  for (let start = 0; start < orgIds.length; start += groupSize) {
    const group = orgIds.slice(start, start + groupSize);
    try {
      await drainTogether(group, MAX_BATCHES, BACKGROUND_DEADLINE_MS);
    } catch (error) {
      if (error instanceof Outage) throw error;
      // One org's bad entry must not hold up the others, so the group is tried again one org at a time.
      if (group.length > 1) await drainMany(group, 1);
      else log("error", "Could not drain usage", { orgId: group[0], error });
    }
  }
}

/** Drains the orgs in one page of a Redis SCAN. Returns the next cursor, which is "0" at the end. */
export async function drainScanPage(cursor: string): Promise<string> {
  const [next, keys] = await onRedis((redis) =>
    redis.exec<[string, string[]]>(["SCAN", cursor, "MATCH", outboxKey("*"), "COUNT", 1_000]),
  );
  await drainMany(keys.map(orgOfKey));
  return String(next);
}
