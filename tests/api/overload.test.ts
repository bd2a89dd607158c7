import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { z } from "zod";
import { onRedis, withRedisBudget } from "@/lib/clients/redis";
import { consume, guardRoute, refreshOrg } from "@/lib/entitlements";
import { MAX_WAITING } from "@/lib/guards/admission";
import { inTurn } from "@/lib/metering/fallback";
import { callRoute } from "../support/call-route";
import { serviceApi } from "../support/service-api";
import { useStack } from "../support/stack";

const stack = useStack({ quick: true });
const service = serviceApi(stack);
const times = (count, make) => Promise.all(Array.from({ length: count }, (_, index) => make(index)));
const ping = guardRoute({ meter: "api_calls" }, () => Response.json({}));

/** The requests to each service that `work` made. A drain may fall inside one sample, so it is the least of a few. */
async function requestsOf(work, samples = 5) {
  const least = { redis: Infinity, postgres: Infinity };
  for (let n = 0; n < samples; n++) {
    const before = await stack.requests();
    await work();
    const after = await stack.requests();
    for (const name in least) least[name] = Math.min(least[name], after[name] - before[name]);
  }
  return least;
}

test("warm, a guarded call is one request to Redis and none to Postgres, whatever its answer", async () => {
  const org = await stack.org("free");
  const checks = { rate: "api_rate", meter: "api_calls" } as const;
  async function expectOne(status, options) {
    const route = guardRoute(options, () => Response.json({}));
    const call = async () => expect((await callRoute(route, org)).status).toBe(status);
    expect(await requestsOf(call), JSON.stringify(options)).toEqual({ redis: 1, postgres: 0 });
  }
  await expectOne(200, checks);
  await expectOne(200, { rate: "api_rate" });
  await expectOne(400, { ...checks, input: z.object({ missing: z.string() }) });
  await expectOne(402, { ...checks, amount: () => 5_000 });
  await expectOne(403, { ...checks, requires: "export_csv" });
  await service.override(org.orgId, "api_rate", 0);
  await expectOne(429, checks);
  expect(await requestsOf(() => consume(org.orgId, "api_calls"))).toEqual({ redis: 1, postgres: 0 });
});

test("past the line's limit, requests get a 503 with Retry-After before any is served, and are not charged", async () => {
  const org = await stack.org("enterprise");
  const order = [];
  await times(MAX_WAITING + 100, async () => order.push(await callRoute(ping, org)));

  const shed = order.filter(({ status }) => status === 503);
  expect(shed.length).toBeGreaterThan(50);
  expect(order.slice(0, shed.length)).toEqual(shed);
  expect(Number(shed[0].headers.get("retry-after"))).toBeGreaterThan(0);
  expect(await shed[0].json()).toMatchObject({
    code: "unavailable",
    detail: expect.stringContaining("too busy"),
  });
  expect(order.length - shed.length).toBeGreaterThan(MAX_WAITING);
  expect(await service.ledger(org.orgId)).toBe(order.length - shed.length);
});

test("a caller who gives up while in line is not charged", async () => {
  const org = await stack.org("free");
  const connection = new AbortController();
  const ahead = times(100, () => callRoute(ping, org));
  const last = callRoute(ping, org, { signal: connection.signal });
  connection.abort();
  await Promise.all([ahead, last]);
  expect(await service.ledger(org.orgId)).toBe(100);
});

test("a process that is too busy to read Redis's reply does not take that for an outage", async () => {
  const reply = withRedisBudget(() => onRedis((redis) => redis.ping()));
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1_400);
  expect(await reply).toBe("PONG");
});

test("with Redis down, 200 calls share a few requests to Postgres, and the ledger has each as it was answered", async () => {
  const [soft, hard] = [await stack.org("pro"), await stack.org("free")];
  for (const org of [soft, hard]) await callRoute(ping, org);
  await stack.settle();
  await stack.fault("redis", "down");
  let replies: Response[];
  const { postgres } = await requestsOf(async () => {
    replies = await times(200, (n) => callRoute(ping, n % 2 ? soft : hard));
  }, 1);
  await stack.fault("redis", "ok");

  expect(replies.map(({ status }) => status)).toEqual(replies.map((_, n) => (n % 2 ? 200 : 503)));
  // Each call on its own would make two.
  expect(postgres).toBeLessThan(80);
  expect([await service.ledger(soft.orgId), await service.ledger(hard.orgId)]).toEqual([101, 1]);
});

test("behind 16 slow queries, a check's query is dropped unsent, and the refresh after a change does not wait", async () => {
  const { orgId } = await stack.org("free");
  let [sent, release] = [0, () => {}];
  const stuck = new Promise<void>((resolve) => {
    release = resolve;
  });
  const queries = Promise.allSettled(
    Array.from({ length: 20 }, () => inTurn(() => stuck.then(() => sent++))),
  );
  await refreshOrg(orgId);
  // Each wait counts as at least one of the deadline's ticks, however busy the machine is.
  for (let ticks = 0; ticks < 12; ticks++) await sleep(105);
  release();
  const dropped = (await queries).filter(({ reason }) => reason?.name === "Outage");
  expect([sent, dropped.length]).toEqual([16, 4]);
});

test("while Redis hangs, only so many calls are sent to it, and those in line are served when it is back", async () => {
  const org = await stack.org("free");
  await callRoute(ping, org);
  await stack.settle();
  await stack.fault("redis", "hang");
  const replies = Array.from({ length: 300 }, () => callRoute(ping, org));
  expect((await Promise.race(replies)).status).toBe(503);
  await stack.fault("redis", "ok");
  const served = (await Promise.all(replies)).filter(({ ok }) => ok).length;
  expect(served).toBeGreaterThan(100);
  expect(await service.ledger(org.orgId)).toBe(served + 1);
});
