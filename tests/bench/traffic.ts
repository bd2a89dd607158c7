// What a call sends to the services, counted by their servers.
import { setTimeout as sleep } from "node:timers/promises";
import { redis } from "@/lib/clients/redis";
import { refreshOrg } from "@/lib/entitlements";
import type { TestStack } from "../support/test-stack";
import { ms, note } from "./report";

/** Few enough to end before the drain that follows them starts. */
const CALLS = 10;
/** Upstash's pay-as-you-go price is $0.20 for 100,000 commands, and those inside a script count. */
const DOLLARS_PER_MILLION = 2;

export async function counts(stack: TestStack) {
  const stats = await redis().exec<string>(["INFO", "commandstats"]);
  const commands = [...stats.matchAll(/^cmdstat_(?!info)\S+?:calls=(\d+)/gm)].reduce(
    (sum, [, calls]) => sum + Number(calls),
    0,
  );
  const scriptMs = Number(stats.match(/^cmdstat_evalsha:calls=\d+,usec=(\d+)/m)?.[1] ?? 0) / 1_000;
  return { ...(await stack.requests()), commands, scriptMs };
}

/** Asking for the counts is itself one request to Redis. */
const between = (before, after, calls = 1) => ({
  redis: (after.redis - before.redis - 1) / calls,
  postgres: (after.postgres - before.postgres) / calls,
  commands: (after.commands - before.commands) / calls,
  scriptMs: (after.scriptMs - before.scriptMs) / calls,
});

const describe = ({ redis, postgres, commands, scriptMs }) =>
  `${redis} to Redis (${commands} commands, ${ms(scriptMs)} in scripts), ${postgres} to Postgres`;

/** Requests per warm call, which it returns, and beside them those of the work that follows a burst. */
export async function traffic(stack: TestStack, what: string, orgId: string, call: () => Promise<unknown>) {
  await call();
  await sleep(2_500);
  await refreshOrg(orgId);
  // The first call after a refresh fetches the new snapshot, and starts the second's wait for a drain.
  await call();
  const before = await counts(stack);
  for (let n = 0; n < CALLS; n++) await call();
  const after = await counts(stack);
  await sleep(2_500);
  const each = between(before, after, CALLS);
  note(
    `${what}: requests per call`,
    `${describe(each)}; $${Math.round(each.commands * DOLLARS_PER_MILLION)} per million calls`,
  );
  note("  afterwards, for the whole burst", describe(between(after, await counts(stack))));
  return each;
}

/** All that `work` sends, with the drain that follows it. */
export async function totalTraffic(stack: TestStack, what: string, work: () => Promise<unknown>) {
  const before = await counts(stack);
  await work();
  await sleep(2_500);
  const total = between(before, await counts(stack));
  note(what, describe(total));
  return total;
}
