import { setTimeout as sleep } from "node:timers/promises";
import { metrics } from "@opentelemetry/api";
import { unitsIn } from "@/lib/catalog/allowance";
import { db, rows } from "@/lib/clients/supabase";
import { env } from "@/lib/env";
import { inBackground } from "@/lib/runtime/background";
import { sendEvents } from "@/lib/runtime/event-outbox";
import { log } from "@/lib/runtime/log";
import { perProcess } from "@/lib/runtime/per-process";
import type { CheckContext } from "./evaluate";
import type { Problem } from "./types";

// Checks are summed in memory and written after the response, so logging does not slow a check down.
// These are only statistics: they are dropped if the process dies or the write fails.

export const LATENCY_BOUNDS_MS = [
  0.5, 0.75, 1, 1.5, 2, 3, 4, 5, 7.5, 10, 15, 20, 30, 50, 75, 100, 200, 500, 1_000, 2_000, 10_000,
];
const MAX_PENDING_ROWS = 2_000;
const HOUR_MS = 3_600_000;
/** Short, since someone may be asking why they were refused, and a serverless instance stays alive until then. */
const FLUSH_AFTER_MS = 1_000;

type Tally = Map<string, Record<string, string | number | null>>;

const empty = (): Record<"refused" | "counts" | "latencies" | "exposed", Tally> => ({
  refused: new Map(),
  counts: new Map(),
  latencies: new Map(),
  exposed: new Map(),
});
const pending = perProcess("checks", () => ({ tallies: empty(), scheduled: false }));

/** Made on first use: one made before the metrics provider is registered would never record anything. */
const latency = () =>
  perProcess("latency", () =>
    metrics.getMeter("tollgate").createHistogram("entitlement_check_latency", {
      unit: "ms",
      advice: { explicitBucketBoundaries: LATENCY_BOUNDS_MS },
    }),
  );

/** A full tally takes no new key: the row that it returns then is not kept. */
function findOrAdd(tally: Tally, key: string, create: () => Record<string, string | number | null>) {
  const found = tally.get(key) ?? create();
  if (tally.size < MAX_PENDING_ROWS) tally.set(key, found);
  return found;
}

const hourOf = (time: number) => new Date(time - (time % HOUR_MS)).toISOString();

function count(capability: string, outcome: "allowed" | "refused") {
  const now = Date.now();
  const key = `${Math.floor(now / HOUR_MS)} ${capability}`;
  const counts = findOrAdd(pending.tallies.counts, key, () => ({
    hour: hourOf(now),
    capability,
    allowed: 0,
    refused: 0,
  }));
  counts[outcome] = Number(counts[outcome]) + 1;
}

/** Records one call of `can`, `consume` or a guard. `started` is its `performance.now()` at the start. */
export function recordCheck(
  context: CheckContext,
  capabilities: string[],
  refusal: Problem | null,
  started: number,
) {
  const now = Date.now();
  const ms = performance.now() - started;
  latency().record(ms);
  const bound = LATENCY_BOUNDS_MS.find((each) => ms <= each) ?? Math.max(...LATENCY_BOUNDS_MS);
  const key = `${Math.floor(now / HOUR_MS)} ${bound}`;
  const bucket = findOrAdd(pending.tallies.latencies, key, () => ({
    hour: hourOf(now),
    up_to_ms: bound,
    count: 0,
  }));
  bucket.count = Number(bucket.count) + 1;

  if (env().LOG_EVERY_CHECK === "true")
    log("info", "Check", { orgId: context.orgId, capabilities, refusal: refusal?.detail, ms });
  recordExposures(context, ({ kind }) => kind === "limit");
  if (refusal?.capability) count(refusal.capability, "refused");
  if (refusal) return recordRefusal(context, refusal);
  for (const capability of capabilities) count(capability, "allowed");
  flushLater();
}

/**
 * Records a refusal for support to look up. Call it directly for one from a Postgres trigger or a locked `<Gate>`.
 * Those stay out of the refusal rate, because what they allow is never counted.
 */
export function recordRefusal(context: CheckContext, { capability, code, detail, used, limit }: Problem) {
  if (!capability) return;
  const now = Date.now();
  const { orgId, snapshot } = context;
  const start = snapshot.periods[capability]?.start;
  const at = new Date(now).toISOString();
  const identity = { org_id: orgId, hour: hourOf(now), capability, code };
  const refused = findOrAdd(pending.tallies.refused, Object.values(identity).join(" "), () => ({
    ...identity,
    count: 0,
    first_at: at,
  }));
  Object.assign(refused, {
    count: Number(refused.count) + 1,
    last_at: at,
    reason: detail,
    used: code === "limit_reached" ? used : null,
    ceiling: typeof limit === "number" ? limit + unitsIn(snapshot.rollover[capability]) : null,
    period_start: start === undefined ? null : new Date(start).toISOString(),
  });
  recordExposures(
    context,
    (experiment) => experiment.kind === "prompt" && experiment.capability === capability,
  );
  flushLater();
}

type Assignment = CheckContext["snapshot"]["experiments"][number];

/** Records that the org has seen its variant of each experiment that `wasShown` picks. */
export function recordExposures(
  { orgId, snapshot }: Pick<CheckContext, "orgId" | "snapshot">,
  wasShown: (experiment: Assignment) => boolean,
) {
  for (const { id, variant } of snapshot.experiments.filter((each) => !each.exposed && wasShown(each))) {
    const exposure = {
      experiment_id: id,
      org_id: orgId,
      variant: variant.key,
      exposed_at: new Date().toISOString(),
    };
    findOrAdd(pending.tallies.exposed, `${id} ${orgId}`, () => exposure);
    flushLater();
  }
}

function flushLater() {
  if (pending.scheduled) return;
  pending.scheduled = true;
  inBackground("record checks", async () => {
    await sleep(FLUSH_AFTER_MS);
    pending.scheduled = false;
    await flushChecks();
  });
}

export async function flushChecks() {
  const { refused, counts, latencies, exposed } = pending.tallies;
  pending.tallies = empty();
  if (refused.size + counts.size + latencies.size + exposed.size === 0) return;
  const list = (tally: Tally) => [...tally.values()];
  await rows(
    db().rpc("record_checks", {
      refused: list(refused),
      counts: list(counts),
      latencies: list(latencies),
      exposed: list(exposed),
    }),
  );
  // A refusal can cause an event, such as the one that starts an automatic top-up.
  if (list(refused).some(({ code }) => code === "limit_reached")) await sendEvents();
}
