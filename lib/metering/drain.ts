import { z } from "zod";
import { onRedis } from "@/lib/clients/redis";
import { type ScriptCall, script } from "@/lib/clients/redis-script";
import { inBackground } from "@/lib/runtime/background";
import { log } from "@/lib/runtime/log";
import { Outage } from "@/lib/runtime/outage";
import { callShape, type OutboxEntry, READ_WITH_HOLD } from "./calls";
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

const trimAndRead = script<OutboxEntry[]>(TRIM_AND_READ);
const outboxEntry = z.object({
  start: z.string(),
  status: z.enum(["used", "confirmed", "refunded"]),
  call: z.string(),
  by: z.string().optional(),
});

/** Entries that were read from the start of an org's outbox. */
type Batch = { orgId: string; read: OutboxEntry[] };

const lastIdOf = ({ read }: Batch) => read.at(-1)?.[0] ?? "0-0";
/** How many entries each org gets, when so many share a transaction. */
const shareOf = (orgs: number) => Math.min(BATCH, Math.floor((2 * BATCH) / orgs));

function recordBatches(batches: Batch[], deadlineMs?: number) {
  const entriesOf = (batch: Batch) => ({
    orgId: batch.orgId,
    entries: batch.read.map(toEntry),
    drainedTo: lastIdOf(batch),
  });
  return recordMany(batches.map(entriesOf), deadlineMs);
}

function toEntry([, fields]: OutboxEntry): Entry {
  const { start, status, call, by } = outboxEntry.parse(fromPairs(fields));
  return {
    call: callShape.parse(JSON.parse(call)),
    periodStart: Number(start),
    status,
    confirmedBy: by || undefined,
  };
}

/** The arguments that remove a batch from its outbox, and read the next `count` entries. */
function trimCall(batch: Batch, count: number): ScriptCall {
  const keys = [stateKey(batch.orgId), outboxKey(batch.orgId)];
  return [keys, toPairs({ drainedTo: lastIdOf(batch), count, ttlSeconds: STATE_TTL_SECONDS })];
}

/**
 * Moves batches of up to `share` entries into the ledger, and then what follows them in their outboxes. Entries are
 * removed only after they are committed, so a drain can die at any point, and several can run at once.
 */
async function drainFrom(all: Batch[], share: number, maxBatches: number, deadlineMs?: number) {
  const batches = all.filter(({ read }) => read.length > 0);
  if (batches.length === 0) return;
  await recordBatches(batches, deadlineMs);
  // A short batch is the last one: any call that has arrived since has scheduled its own drain.
  const hasMore = ({ read }: Batch) => read.length === share && maxBatches > 1;
  const nextShare = shareOf(batches.length);
  const replies = await trimAndRead.each(
    batches.map((batch) => trimCall(batch, hasMore(batch) ? nextShare : 1)),
  );
  const next = batches.map((batch, index) => ({ ...batch, read: (hasMore(batch) && replies[index]) || [] }));
  await drainFrom(next, nextShare, maxBatches - 1, deadlineMs);
}

/** Drains one org. Returns the id of the last entry that had been removed before it began. */
export async function drain(orgId: string, maxBatches = MAX_BATCHES): Promise<string> {
  await flushCorrections([orgId]);
  const [trimmed, read] = await onRedis((redis) =>
    redis
      .pipeline()
      .hget(stateKey(orgId), "trimmed")
      .xrange(outboxKey(orgId), "-", "+", BATCH)
      .exec<[string | null, OutboxEntry[]]>(),
  );
  await drainFrom([{ orgId, read }], BATCH, maxBatches);
  return trimmed ?? "0-0";
}

/** Drains the entries that a hold's debit has read. Unless there are more, it waits only for Postgres. */
export async function drainRead(orgId: string, read: OutboxEntry[]) {
  if (read.length === READ_WITH_HOLD) return drainFrom([{ orgId, read }], READ_WITH_HOLD, QUICK_DRAIN + 1);
  if (read.length === 0) return;
  await recordBatches([{ orgId, read }]);
  inBackground("trim an outbox", () => trimAndRead(...trimCall({ orgId, read }, 1)));
}

async function drainTogether(orgIds: string[]) {
  await flushCorrections(orgIds);
  const share = shareOf(orgIds.length);
  const replies = await onRedis((redis) => {
    const pipeline = redis.pipeline();
    for (const orgId of orgIds) pipeline.xrange(outboxKey(orgId), "-", "+", share);
    return pipeline.exec<OutboxEntry[][]>();
  });
  const batches = orgIds.map((orgId, index) => ({ orgId, read: replies[index] ?? [] }));
  await drainFrom(batches, share, MAX_BATCHES, BACKGROUND_DEADLINE_MS);
}

/** Drains many orgs, normally in three requests for each group of them. It stops at the first outage. */
export async function drainMany(orgIds: string[], groupSize = ORGS_PER_GROUP) {
  for (let start = 0; start < orgIds.length; start += groupSize) {
    const group = orgIds.slice(start, start + groupSize);
    try {
      await drainTogether(group);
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
