import { expect, test } from "vitest";
import { redis } from "@/lib/clients/redis";
import { consume, refreshOrg, refund } from "@/lib/entitlements";
import { loadSnapshot } from "@/lib/entitlements/load-snapshot";
import { debit } from "@/lib/metering/calls";
import { drain } from "@/lib/metering/drain";
import { outboxKey, stateKey } from "@/lib/metering/keys";
import { record } from "@/lib/metering/ledger";
import { debitRate } from "@/lib/metering/rates";
import { storeSnapshot } from "@/lib/metering/state";
import { addProject } from "../support/projects";
import { serviceApi } from "../support/service-api";
import { useStack } from "../support/stack";

const stack = useStack({ quick: true });
const service = serviceApi(stack);
const times = (count, make) => Promise.all(Array.from({ length: count }, (_, index) => make(index)));
const tally = (replies) =>
  replies.reduce((all, { status }) => Object.assign(all, { [status]: (all[status] ?? 0) + 1 }), {});

/** Debits with no drain to follow, as when a process dies right after its reply. */
async function debitOnly(orgId, amount) {
  await service.has(orgId);
  const call = { id: crypto.randomUUID(), capability: "api_calls", amount, at: Date.now() };
  return (await debit(orgId, call, { mustMatch: false })).charge;
}

test("of 50 calls from two processes for the last unit, one passes", async () => {
  const { orgId, apiKey } = await stack.org("free");
  const apps = [stack, await stack.secondApp()];
  await times(2, (index) => apps[index].api("/api/v1/ping", { token: apiKey }));
  await service.use(orgId, 997);

  const replies = await times(50, (index) => apps[index % 2].api("/api/v1/ping", { token: apiKey }));

  expect(tally(replies)).toEqual({ 200: 1, 402: 49 });
  expect(await service.has(orgId)).toMatchObject({ used: 1_000, remaining: 0, allowed: false });
  expect(await service.ledger(orgId)).toBe(1_000);
});

test("ten creates at once for the last project end at three, and only the one is charged", async () => {
  const { orgId, apiKey } = await stack.org("free");
  const create = () => addProject({ apiKey });
  await times(2, create);

  expect(tally(await times(10, create))).toEqual({ 201: 1, 402: 9 });
  expect(await service.has(orgId, "projects")).toMatchObject({ used: 3, remaining: 0 });
  expect(await service.ledger(orgId)).toBe(3);
});

test("a call whose reply is lost is resent, allowed and charged once", async () => {
  const { orgId } = await stack.org("free");
  await service.use(orgId, 995);
  await stack.settle();
  await stack.fault("redis", "drop-reply");

  expect(await consume(orgId, "api_calls", { amount: 5 })).toMatchObject({ allowed: true, used: 1_000 });
  expect(await service.ledger(orgId)).toBe(1_000);
});

test("too big an ask takes nothing, and what remains can still be used", async () => {
  const { orgId } = await stack.org("free");
  await service.use(orgId, 970);
  expect(await service.use(orgId, 50)).toMatchObject({ status: 402, body: { used: 970, remaining: 30 } });
  expect(await service.use(orgId, 30)).toMatchObject({ status: 200, body: { used: 1_000, remaining: 0 } });
});

test("a lost counter is rebuilt from the ledger once, however many ask", async () => {
  const { orgId, apiKey } = await stack.org("starter");
  const other = await stack.secondApp();
  await service.use(orgId, 6_000);
  await stack.settle();
  await stack.fault("redis", "wipe");

  const ping = (app) => app.api("/api/v1/ping", { token: apiKey });
  await Promise.all([ping(stack), ping(stack), ping(other), ping(other), consume(orgId, "api_calls")]);

  expect((await service.has(orgId)).used).toBe(6_005);
  expect(await service.ledger(orgId)).toBe(6_005);
});

test("a counter from an old copy of Redis is raised by the next refresh", async () => {
  const { orgId } = await stack.org("starter");
  await service.use(orgId, 2_000);
  await stack.settle();
  const oldCopy = await redis().exec(["HGETALL", stateKey(orgId)]);
  await service.use(orgId, 4_000);
  await stack.settle();
  await redis().exec(["HSET", stateKey(orgId), ...oldCopy]);

  await refreshOrg(orgId);

  expect((await service.has(orgId)).used).toBe(6_000);
  expect(await service.ledger(orgId)).toBe(6_000);
});

test("a change of entitlements keeps usage that the ledger does not have yet", async () => {
  const { orgId } = await stack.org("free");
  await service.use(orgId, 400);
  await stack.settle();
  await debitOnly(orgId, 50);
  await service.override(orgId, "projects", 7);
  expect((await service.has(orgId)).used).toBe(450);
});

test("a drain that died after its commit is repeated without counting twice", async () => {
  const { orgId } = await stack.org("free");
  const charge = await debitOnly(orgId, 450);
  const [[entryId]] = await redis().exec(["XRANGE", outboxKey(orgId), "-", "+"]);
  await record(orgId, [{ ...charge, status: "used" }], entryId);

  await times(3, () => drain(orgId));
  await refreshOrg(orgId);

  expect((await service.has(orgId)).used).toBe(450);
  expect(await service.ledger(orgId)).toBe(450);
  expect(await redis().exists(outboxKey(orgId))).toBe(0);
});

test("refreshes and drains in the middle of heavy use admit exactly the limit", async () => {
  const { orgId } = await stack.org("free");
  await service.override(orgId, "api_calls", 120);
  let admitted = 0;
  const user = async () => {
    while ((await consume(orgId, "api_calls")).allowed) admitted++;
  };
  const meddler = (work) => async () => {
    while (admitted < 120) await work(orgId);
  };
  await Promise.all([user, user, user, user, meddler(refreshOrg), meddler(drain)].map((run) => run()));
  expect(admitted).toBe(120);
  expect(await service.ledger(orgId)).toBe(120);
});

test("the cron drains what no response did, all 2,500 rows of it", async () => {
  const { orgId } = await stack.org("starter");
  const { periodStart } = await debitOnly(orgId, 1);
  for (let batch = 0; batch < 49; batch++) {
    const appends = redis().pipeline();
    for (let n = 0; n < 51; n++) {
      const call = JSON.stringify({
        id: crypto.randomUUID(),
        capability: "api_calls",
        amount: 1,
        at: Date.now(),
      });
      appends.xadd(outboxKey(orgId), "*", {
        capability: "api_calls",
        start: periodStart,
        delta: 1,
        status: "used",
        call,
      });
    }
    await appends.exec();
  }

  await stack.job("drain-usage");
  await stack.fault("redis", "wipe");

  expect((await service.has(orgId)).used).toBe(2_500);
});

test("a refund gives the units back once", async () => {
  const { orgId } = await stack.org("free");
  await consume(orgId, "api_calls", { amount: 10 });
  const decision = await consume(orgId, "api_calls", { amount: 7 });
  await refund(decision);
  await refund(decision);
  expect((await service.has(orgId)).used).toBe(10);
  expect(await service.ledger(orgId)).toBe(10);
});

test("a wipe does not undo the refund of a call that was already drained", async () => {
  const { orgId } = await stack.org("free");
  const decision = await consume(orgId, "api_calls", { amount: 7 });
  await drain(orgId);
  await refund(decision);
  await stack.fault("redis", "wipe");
  expect(await service.ledger(orgId)).toBe(0);
});

test("a recount that a drain has spoilt is made again after a second", async () => {
  const { orgId } = await stack.org("free");
  const { charge } = await consume(orgId, "api_calls", { amount: 900 });
  const trimmed = await drain(orgId);
  await record(orgId, [{ ...charge, status: "void" }]);
  const loaded = await loadSnapshot(orgId);
  await debitOnly(orgId, 5);
  await drain(orgId);
  await storeSnapshot(orgId, { ...loaded, version: Date.now() * 1_000 }, trimmed);

  await stack.advance(2);
  expect((await service.has(orgId)).used).toBe(5);
});

test("with Postgres out, the retry of a voided call cannot take room that was given away", async () => {
  const { orgId } = await stack.org("free");
  const use = (amount, key) => consume(orgId, "api_calls", { amount, key });
  const { charge } = await use(600, "voided");
  await record(orgId, [{ ...charge, status: "void" }]);
  await refreshOrg(orgId);

  await stack.fault("postgres", "down");
  expect((await use(1_000, "new")).allowed).toBe(true);
  await expect(use(600, "voided")).rejects.toThrow("Postgres is unavailable");
  await stack.clearFaults();
  expect((await use(600, "voided")).allowed).toBe(false);
  expect(await service.ledger(orgId)).toBe(1_000);
});

test("the largest amounts stay exact", async () => {
  const { orgId } = await stack.org("enterprise");
  await service.use(orgId, 10 ** 15);
  expect((await service.use(orgId, 1)).body).toMatchObject({ used: 10 ** 15 + 1, remaining: "unlimited" });
  await refreshOrg(orgId);
  expect((await service.has(orgId)).used).toBe(10 ** 15 + 1);
});

test("an org's id in capitals is the same org with the same quota", async () => {
  const { orgId } = await stack.org("free");
  await service.use(orgId, 1_000);
  expect((await service.use(orgId.toUpperCase(), 1)).status).toBe(402);
});

test("two limiters on one org do not share a counter", async () => {
  const orgId = crypto.randomUUID();
  const spend = (capability) => debitRate(orgId, { capability, limit: 1, window: "hour" });
  expect((await spend("searches")).allowed).toBe(true);
  expect((await spend("uploads")).allowed).toBe(true);
});
