import { Ratelimit } from "@upstash/ratelimit";
import { afterEach, expect, test, vi } from "vitest";
import { z } from "zod";
import { redis } from "@/lib/clients/redis";
import { guardRoute, refreshOrg } from "@/lib/entitlements";
import { rateKey } from "@/lib/metering/keys";
import { checkRate } from "@/lib/metering/plan-rates";
import { debitRate } from "@/lib/metering/rates";
import { revokeApiKey } from "@/lib/orgs/api-keys";
import { callRoute } from "../support/call-route";
import { serviceApi } from "../support/service-api";
import { useStack } from "../support/stack";
import { by } from "../support/team";

const stack = useStack({ quick: true });
const service = serviceApi(stack);
afterEach(() => vi.restoreAllMocks());

const ok = () => Response.json({});
const input = z.object({ size: z.number() });
const metered = guardRoute({ rate: "api_rate", meter: "api_calls" }, ok);
const unmetered = guardRoute({ rate: "api_rate" }, ok);
const left = (reply) => [reply.status, Number(reply.headers.get("x-ratelimit-remaining"))];

/** At the start of a minute, so that the window does not slide during the test. */
async function orgWithRate(limit) {
  const org = await stack.org("free");
  await service.override(org.orgId, "api_rate", limit);
  await stack.advance(60 - new Date().getSeconds());
  return org;
}

test("a plan's rate gives the answers that @upstash/ratelimit gives, as its window slides", async () => {
  const { orgId } = await orgWithRate(5);
  const rate = { capability: "api_rate", limit: 7, window: "minute" } as const;
  let now = Date.now();
  vi.spyOn(Date, "now").mockImplementation(() => now);
  const answers = { ours: [], theirs: [] };
  for (let n = 0; n < 120; n++) {
    now += n % 40 === 39 ? 130_000 : (n * 7_919) % 9_000;
    answers.ours.push((await checkRate(orgId, rate, { count: true })).status);
    answers.theirs.push(await debitRate("twin", rate));
  }
  expect(answers.ours).toEqual(answers.theirs);
  expect(new Set(answers.ours.map(({ allowed }) => allowed)).size).toBe(2);
});

test("a process whose clock is ahead does not use up the rate of the windows between", async () => {
  const { orgId } = await orgWithRate(5);
  const start = Date.now();
  const clock = vi.spyOn(Date, "now");
  const allowed = [];
  for (const seconds of [20, 0, 2, 4]) {
    clock.mockReturnValue(start + seconds * 1_000);
    const rate = { capability: "api_rate", limit: 1, window: "second" } as const;
    allowed.push((await checkRate(orgId, rate, { count: true })).status.allowed);
  }
  expect(allowed).toEqual([true, true, true, true]);
});

test("a request that the guard's own options fail on counts against the rate", async () => {
  const org = await orgWithRate(2);
  vi.spyOn(console, "error").mockImplementation(() => {});
  const broken = guardRoute({ rate: "api_rate", meter: "api_calls", amount: (input) => input.missing }, ok);
  const status = async () => (await callRoute(broken, org)).status;
  expect([await status(), await status(), await status()]).toEqual([500, 500, 429]);
});

test("routes with and without a meter share one rate, which a refresh leaves as it is", async () => {
  const org = await orgWithRate(3);
  expect(left(await callRoute(metered, org))).toEqual([200, 2]);
  await refreshOrg(org.orgId);
  expect(left(await callRoute(unmetered, org))).toEqual([200, 1]);
  await stack.fault("redis", "drop-reply");
  expect(left(await callRoute(metered, org))).toEqual([200, 0]);

  for (const route of [metered, unmetered]) expect(left(await callRoute(route, org))).toEqual([429, 0]);
  expect((await callRoute(metered, org)).headers.get("x-usage-remaining")).toBe("998");
  expect(await service.ledger(org.orgId)).toBe(2);
});

test("of 40 calls at once, as many pass as the rate allows", async () => {
  const org = await orgWithRate(10);
  const replies = await Promise.all(
    Array.from({ length: 40 }, (_, n) => callRoute(n % 2 ? metered : unmetered, org)),
  );
  expect(replies.filter(({ ok }) => ok).length).toBe(10);
});

test("bad input and a spent limit count against the rate, and a locked feature and a revoked key do not", async () => {
  const org = await orgWithRate(10);
  const checks = { input, rate: "api_rate", meter: "api_calls" } as const;
  const sized = guardRoute({ ...checks, perRequest: { batch_size: ({ size }) => size } }, ok);
  const costly = guardRoute({ ...checks, amount: ({ size }) => size }, ok);
  const locked = guardRoute({ ...checks, requires: "export_csv" }, ok);
  const post = async (route, size) => left(await callRoute(route, org, { body: JSON.stringify({ size }) }));

  expect(await post(sized, "many")).toEqual([400, 9]);
  expect(await post(sized, 11)).toEqual([402, 8]);
  expect(await post(costly, 1_001)).toEqual([402, 7]);
  expect(await post(costly, 0)).toEqual([400, 6]);
  expect(await post(locked, 1)).toEqual([403, 6]);
  expect(await post(locked, "many")).toEqual([400, 5]);

  const [{ id }] = await stack.sql("select id from api_keys where org_id = $1", [org.orgId]);
  await revokeApiKey({ orgId: org.orgId, keyId: id, by });
  expect((await post(sized, 1))[0]).toBe(401);
  const rate = { capability: "api_rate", limit: 10, window: "minute" } as const;
  expect((await checkRate(org.orgId, rate, { count: false })).status.used).toBe(5);
});

test("once an org has used up its rate, its bodies are not read", async () => {
  const org = await orgWithRate(1);
  let reads = 0;
  const route = guardRoute({ input: input.refine(() => ++reads), rate: "api_rate", meter: "api_calls" }, ok);
  const post = async () => (await callRoute(route, org, { body: '{"size":1}' })).status;
  expect([await post(), await post(), await post(), await post()]).toEqual([200, 429, 429, 429]);
  expect(reads).toBe(1);

  await service.override(org.orgId, "api_rate", 5);
  expect(left(await callRoute(route, org, { body: '{"size":1}' }))).toEqual([200, 3]);
});

test("what release 1 counted in this window still counts", async () => {
  const org = await orgWithRate(5);
  const limiter = Ratelimit.slidingWindow(5, "1 m");
  await new Ratelimit({ redis: redis(), prefix: "tg:rate:minute", limiter }).limit(
    rateKey(org.orgId, "api_rate"),
    { rate: 3 },
  );
  expect(left(await callRoute(metered, org))).toEqual([200, 1]);
  expect(left(await callRoute(metered, org))).toEqual([200, 0]);
});
