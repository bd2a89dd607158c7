import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { outboxKey } from "@/lib/metering/keys";
import { timed } from "./measure";
import { FLAT, megabytes } from "./memory";
import { note, target } from "./report";
import { expiredCalls, inBulk, seededId } from "./seed";

/** Ten times the work may take this many times as long. */
const LINEAR = 12;
/** One org in this many has something due. */
const DUE = 100;
const SAMPLE_MS = 1_000;
/** An idle connection reports its statistics within this time. */
const STATISTICS_MS = 11_000;

const PREPARE = {
  async "drain-usage"({ redis, orgs }) {
    const pipeline = redis.pipeline();
    for (let n = 1; n <= orgs; n += DUE) {
      const call = JSON.stringify({ id: randomUUID(), capability: "api_calls", amount: 1, at: Date.now() });
      pipeline.xadd(outboxKey(seededId(n)), "*", {
        capability: "api_calls",
        start: Date.now(),
        delta: 1,
        status: "used",
        call,
      });
    }
    await pipeline.exec();
  },
  "review-orgs": ({ stack, orgs }) =>
    stack.sql(
      `update org_reviews set due_at = now() where org_id in (select id from orgs order by id limit ${orgs / DUE})`,
    ),
  reconcile: async () => {},
  "flag-abuse": async () => {},
  prune: async () => {},
};

/** What would be left if a job were quick because it had skipped its work. */
const UNDONE = {
  "review-orgs": "select count(*) as rows from org_reviews where due_at <= now()",
  prune: "select count(*) as rows from usage_ledger where occurred_at < now() - interval '1 year'",
};

/** Runs a job, and gives its time in seconds. `meanwhile` is given the run. */
async function run(job: string, size, meanwhile = async (_running: Promise<number>) => {}) {
  const { stack } = size;
  await stack.settle();
  await PREPARE[job](size);
  const running = timed(async () => {
    const { status, error } = await stack.job(job);
    if (status !== "completed") throw new Error(`${job} failed: ${JSON.stringify(error)}`);
  });
  const [ms] = await Promise.all([running, meanwhile(running)]);
  return ms / 1_000;
}

async function requireDone(job: string, { stack, redis }) {
  const left = UNDONE[job]
    ? Number((await stack.sql(UNDONE[job]))[0].rows)
    : (await redis.keys(outboxKey("*"))).length;
  if (left > 0) throw new Error(`${job} left ${left} undone`);
}

/** A run of its own, because each sample stops the app for a collection, and a longer run has more of them. */
async function peakMemory(job: string, size) {
  if (job === "prune") await inBulk(size.stack, expiredCalls(size.orgs));
  const samples = [];
  await run(job, size, async (running) => {
    do samples.push(await megabytes(size.stack));
    while (!(await Promise.race([running, sleep(SAMPLE_MS)])));
  });
  return Math.max(...samples, await megabytes(size.stack));
}

/** The pages that each database has touched so far, and how many of them were not in its buffers. */
async function pagesSoFar(sizes) {
  await sleep(STATISTICS_MS);
  const query = `select (blks_hit + blks_read)::float as touched, blks_read::float as missed
    from pg_stat_database where datname = current_database()`;
  return Promise.all(sizes.map(async ({ stack }) => (await stack.sql(query))[0]));
}

export async function sweeps(small, large) {
  for (const job of Object.keys(PREPARE)) {
    // Only this job's time is nearly all Postgres's.
    const before = job === "prune" && (await pagesSoFar([small, large]));
    const seconds = [await run(job, small), await run(job, large)];
    const after = before && (await pagesSoFar([small, large]));
    // After the pages are counted, because it may read the whole ledger.
    for (const size of [small, large]) await requireDone(job, size);
    const peaks = [await peakMemory(job, small), await peakMemory(job, large)];
    const both = (describe: (n: number) => string) => `${describe(0)}; at ten times, ${describe(1)}`;
    note(
      job,
      both((n) => `${seconds[n].toFixed(2)} s, ${Math.round(peaks[n])} MB`),
    );
    if (before) {
      const pages = (n: number, kind: string) => after[n][kind] - before[n][kind];
      note(
        "  pages that Postgres touched",
        both((n) => `${pages(n, "touched")}, ${pages(n, "missed")} not in buffers`),
      );
    }
    target(`${job}: time`, seconds[1] / seconds[0], { atMost: LINEAR });
    target(`${job}: memory`, peaks[1] / peaks[0], { atMost: FLAT });
  }
}
