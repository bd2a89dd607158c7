import { z } from "zod";
import { onRedis } from "@/lib/clients/redis";
import { db, rows } from "@/lib/clients/supabase";
import { outboxKey, stateKey } from "@/lib/metering/keys";
import type { Finding, Progress, Step } from "./progress";

const PAGE = 200;
/** An org with this many undrained calls is skipped. It is busy, and a busy org is recounted every 30 s anyway. */
const MAX_PENDING = 100;

const ledgers = z.array(
  z.object({
    orgId: z.string(),
    drainedTo: z.string(),
    totals: z.record(z.string(), z.number()),
    lastHoldEndedAt: z.number().nullable(),
  }),
);
const fields = z
  .array(z.string())
  .transform(
    (flat) => new Map(flat.flatMap((name, i) => (i % 2 ? [] : [[name, flat[i + 1] ?? ""] as const]))),
  );
const stored = z.tuple([fields, z.array(z.tuple([z.string(), fields]))]);

/** Checks the next page of orgs' counters against the ledger. */
export async function scanCounters({ cursor }: Progress): Promise<Step> {
  const page = db().from("orgs").select("id").order("id").limit(PAGE);
  const orgIds = (await rows(cursor ? page.gt("id", cursor) : page)).map(({ id }) => id);
  const differing = new Set((await compareCounters(orgIds)).flatMap(({ orgId }) => orgId ?? []));
  return {
    ...(orgIds.length === PAGE ? { phase: "counters", cursor: orgIds.at(-1) } : { phase: "overage" }),
    counted: orgIds.length,
    // A write straight to the ledger can fall between the two reads, so a difference must show twice.
    findings: await compareCounters([...differing]),
  };
}

export const countersAgree = async (orgId: string) => (await compareCounters([orgId])).length === 0;

/**
 * Compares each Redis counter with the ledger plus the undrained calls in the outbox. The ledger is read first, so
 * any later call is either still in the outbox, or shows as a newer `trimmed` id.
 */
async function compareCounters(orgIds: string[]): Promise<Finding[]> {
  if (orgIds.length === 0) return [];
  const orgs = ledgers.parse(await rows(db().rpc("ledger_totals", { org_ids: orgIds })));
  const replies = await onRedis((redis) => {
    const together = redis.multi();
    for (const { orgId, drainedTo } of orgs) {
      together.hgetall(stateKey(orgId)).xrange(outboxKey(orgId), drainedTo, "+", MAX_PENDING);
    }
    return together.exec<unknown[]>();
  });
  return orgs.flatMap((org, i) => findingsOf(org, stored.parse(replies.slice(2 * i, 2 * i + 2))));
}

function findingsOf(
  { orgId, drainedTo, totals, lastHoldEndedAt }: z.infer<typeof ledgers>[number],
  [state, outbox]: z.infer<typeof stored>,
): Finding[] {
  const drainedSince = (state.get("trimmed") ?? "0-0").localeCompare(drainedTo, "en", { numeric: true }) > 0;
  // Skip an org whose next check will recount anyway: after a refund that went to the ledger, or a hold that ended.
  const countedAt = Number(state.get("version")) / 1_000;
  const awaitsRecount = state.get("fresh") === "0" || countedAt < (lastHoldEndedAt ?? 0);
  if (drainedSince || awaitsRecount || outbox.length === MAX_PENDING) return [];

  // A counter that is gone, or whose period is over, is rebuilt before its next use.
  return [...state].flatMap(([field, value]) => {
    if (!field.startsWith("used:")) return [];
    const capability = field.slice("used:".length);
    const [start, end] = state.get(`meter:${capability}`)?.split(" ") ?? [];
    if (end !== "-1" && !(Date.now() < Number(end))) return [];
    const pending = outbox
      .filter(
        ([id, entry]) =>
          id !== drainedTo && entry.get("capability") === capability && entry.get("start") === start,
      )
      .reduce((sum, [, entry]) => sum + Number(entry.get("delta")), 0);
    const [counted, used] = [Number(value), Math.max((totals[`${capability} ${start}`] ?? 0) + pending, 0)];
    if (counted === used) return [];
    const detail = `Redis counted ${counted} of ${capability} where the ledger has ${used}.`;
    return {
      orgId,
      customer: null,
      kind: "counter",
      direction: counted < used ? "too_much" : "too_little",
      detail,
    };
  });
}
