import { setTimeout as sleep } from "node:timers/promises";
import type { Fault } from "@/local/faults";
import { LOSS_WINDOW_MS } from "./judge-usage";
import { readLedger } from "./ledger";
import type { Round } from "./round";
import type { Try } from "./traffic";

/** A hang outlasts the deadline of a check: 1.2 s for Redis and 2 s for Postgres. */
const HANG_MS = { redis: 1_400, postgres: 2_200, stripe: 600, jobs: 600 };
const DOWN_MS = 500;
const DROPS = 25;

const outage =
  (mode: "down" | "hang", ...services: Fault["service"][]) =>
  async ({ world: { stack }, outages }: Round) => {
    for (const service of services) await stack.fault(service, mode);
    const from = performance.now();
    await sleep(mode === "hang" ? HANG_MS[services[0]] : DOWN_MS);
    outages.push({ services, from, to: performance.now() });
    for (const service of services) await stack.fault(service, "ok");
  };

/** Whether docs/reliability.md says that a plain call goes through while only this service is out. */
function isSpared(round: Round, service: Fault["service"], { org, what, key, spender }: Try) {
  if (key || (what !== "usage" && what !== "ping")) return false;
  const { limits, budgets } = org.model;
  return service !== "redis" || !(round.of(org).story || limits.hard || Number.isFinite(budgets[spender]));
}

/** A few calls may miss a deadline on a busy machine, but not most of those that an outage should have spared. */
export function judgeOutages(round: Round) {
  return round.outages.flatMap(({ services: [service, other], from, to }) => {
    const spared = round.tries.filter(
      (each) => from < each.sent && each.sent < to && !each.shed && isSpared(round, service, each),
    );
    const failed = spared.filter(({ outcome }) => outcome === "failed" || outcome === "unknown").length;
    if (other || failed < 3 || failed <= spared.length / 2) return [];
    return `Promise 4: with ${service} out, ${failed} of ${spared.length} calls failed that do not need it`;
  });
}

/** Many in a row, so that some clients lose the reply to their resend too. */
const dropReplies =
  (service: Fault["service"]) =>
  async ({ world: { stack } }: Round) => {
    for (let i = 0; i < DROPS; i++) await stack.fault(service, "drop-reply").then(() => sleep(10));
    await stack.fault(service, "ok");
  };

async function wipe(round: Round) {
  // Half of them wait until the round's first calls are too old to be lost.
  if (round.number % 2) await sleep(LOSS_WINDOW_MS);
  const drained = await readLedger(round);
  const from = performance.now();
  await round.world.stack.fault("redis", "wipe");
  // On a busy machine a drain is as slow as the calls are, and it makes several requests.
  const lag = 3 * Math.max(0, ...round.tries.map(({ sent, answered }) => answered - sent));
  round.wipe = { drained, from, to: performance.now(), lag };
}

export const FAULTS: Record<string, (round: Round) => Promise<void>> = {
  ...Object.fromEntries(
    (["redis", "postgres", "stripe", "jobs"] as const).flatMap((service) => [
      [`${service} down`, outage("down", service)],
      [`${service} hangs`, outage("hang", service)],
      [`${service} drops replies`, dropReplies(service)],
    ]),
  ),
  "redis and postgres down": outage("down", "redis", "postgres"),
  "redis wiped": wipe,
  "app killed": ({ world, random }) => world.killApp(random),
};
