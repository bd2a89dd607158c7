import { setTimeout as sleep } from "node:timers/promises";
import { after } from "next/server";
import { outsideRedisBudget } from "@/lib/clients/redis";
import { log } from "./log";

const RETRY_MS = 2_000;
const TRIES_KEPT_ALIVE = 30;

/**
 * Starts work that the response does not wait for. Best effort: a cron must retry what matters.
 * Use it in place of a timer, which never fires on a serverless instance that is frozen after its response.
 */
export function inBackground(what: string, work: () => Promise<unknown>) {
  const done = outsideRedisBudget(work).catch((error) => log("warn", `Could not ${what}`, { error }));
  try {
    after(done);
  } catch {
    // There is no request to keep alive: this is a script or a test.
  }
}

/**
 * Returns a function that makes `attempt` run every 2 s for as long as `hasWork`. All callers share those tries.
 * Each call keeps a serverless instance alive for 30 tries. Later ones run only if the process still does.
 */
export function backgroundRetry(what: string, attempt: () => Promise<void>, hasWork: () => boolean) {
  let next: Promise<void> | undefined;
  async function tryLater() {
    await sleep(RETRY_MS, undefined, { ref: false });
    await attempt().catch((error) => log("warn", `Could not ${what}`, { error }));
    next = hasWork() ? tryLater() : undefined;
  }
  return () =>
    inBackground(what, async () => {
      next ??= tryLater();
      for (let tries = 0; tries < TRIES_KEPT_ALIVE; tries++) await next;
    });
}
