import { setTimeout as sleep } from "node:timers/promises";
import { inBackground } from "@/lib/runtime/background";
import { perProcess } from "@/lib/runtime/per-process";
import { drainMany } from "./drain";

// Drains run in rounds, one at a time. So however many orgs are busy, a process asks Postgres for one
// transaction at once, and under load each round carries more calls instead of there being more rounds.

const DELAY_MS = 1_000;
const TRIES = 3;
/** Any more orgs than this are left to their next call, or to the `drain-usage` job. */
const MAX_WAITING = 100_000;

type Rounds = { waiting: Set<string>; next?: Promise<void>; last?: Promise<unknown> };
const rounds = perProcess("drains", (): Rounds => ({ waiting: new Set() }));

/** Drains after the response, at most once a second per org and process. */
export function drainSoon(orgId: string) {
  if (rounds.waiting.has(orgId) || rounds.waiting.size >= MAX_WAITING) return;
  rounds.waiting.add(orgId);
  inBackground("drain usage", () => {
    rounds.next ??= round();
    return rounds.next;
  });
}

async function round() {
  await Promise.all([sleep(DELAY_MS), rounds.last]);
  const draining = drainWithRetry([...rounds.waiting]);
  rounds.waiting.clear();
  rounds.next = undefined;
  rounds.last = draining.catch(() => {});
  await draining;
}

/** One lost request must not leave a whole round's usage to the five-minute job. */
async function drainWithRetry(orgIds: string[]) {
  for (let tries = 1; ; tries++) {
    try {
      return await drainMany(orgIds);
    } catch (error) {
      if (tries === TRIES) throw error;
      await sleep(DELAY_MS);
    }
  }
}
