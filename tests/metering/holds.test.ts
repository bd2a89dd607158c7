import { expect, test } from "vitest";
import { db, rows } from "@/lib/clients/supabase";
import { consume, refreshOrg, reserve, settle } from "@/lib/entitlements";
import { loadSnapshot, toSnapshot } from "@/lib/entitlements/load-snapshot";
import { debit } from "@/lib/metering/calls";
import { storeSnapshot } from "@/lib/metering/state";
import { deleteOrg } from "@/lib/orgs/delete";
import { userId } from "../support/people";
import { serviceApi } from "../support/service-api";
import { useStack } from "../support/stack";
import { by } from "../support/team";
import { requestsDuring, wavesOf } from "../support/waves";

const stack = useStack({ quick: true });
const service = serviceApi(stack);
const hold = (orgId, amount, ttlSeconds?) => reserve(orgId, "api_calls", { amount, ttlSeconds });
const used = async (orgId) => (await service.has(orgId)).used;

test("a hold and its settlement wait for four requests in all, and what is freed can be used at once", async () => {
  const { orgId } = await stack.org("free");
  await service.has(orgId);
  async function holdAndSettle() {
    const { body } = await service.call(orgId, "holds", {
      body: { capability: "api_calls", amount: 900, ttlSeconds: 5 },
    });
    await service.call(orgId, `holds/${body.id}/settle`, { body: { amount: 10 } });
  }
  const waves = [];
  // A drain that follows can add to a sample.
  while (waves.length < 4 && !waves.includes(4)) {
    await stack.settle();
    await refreshOrg(orgId);
    waves.push(wavesOf(await requestsDuring(stack, holdAndSettle)));
  }
  expect(waves).toContain(4);
  expect((await consume(orgId, "api_calls", { amount: 1_000 - 10 * waves.length })).allowed).toBe(true);
});

test("the service routes answer 404 for an org that another process has just deleted", async () => {
  const org = await stack.org("free");
  const { orgId } = org;
  const app = await stack.secondApp();
  const post = (route, body) =>
    app.api(`/api/v1/orgs/${orgId}/${route}`, { token: stack.state.serviceToken, body });
  const usage = { capability: "api_calls", amount: 5 };
  const { body } = await post("holds", usage);
  await deleteOrg({ orgId, user: { id: await userId(stack, org) }, by });
  for (const [route, input] of [
    [`holds/${body.id}/settle`, { amount: 1 }],
    ["usage", usage],
    ["holds", usage],
  ])
    expect((await post(route, input)).status, route).toBe(404);
});

test("holds that are made and settled at once leave the counter exact", async () => {
  const { orgId } = await stack.org("free");
  async function work() {
    for (let n = 0; n < 3; n++) {
      await Promise.all([settle(orgId, (await hold(orgId, 50)).id, 7), consume(orgId, "api_calls")]);
    }
  }
  await Promise.all([...Array.from({ length: 8 }, work), refreshOrg(orgId)]);
  await stack.advance(1);
  expect([await used(orgId), await service.ledger(orgId)]).toEqual([192, 192]);
});

test("a hold that was made while Postgres was down is settled when it is back", async () => {
  const { orgId } = await stack.org("free");
  await consume(orgId, "api_calls");
  await stack.fault("postgres", "down");
  const { id } = await hold(orgId, 900);
  await stack.fault("postgres", "ok");
  expect(await settle(orgId, id, 99)).toEqual({ charged: 99, uncharged: 0 });
  expect(await used(orgId)).toBe(100);
});

test("a short hold frees itself on time, though a refresh that did not know of it is stored after it", async () => {
  const { orgId } = await stack.org("free");
  await refreshOrg(orgId);
  const without = await loadSnapshot(orgId);
  const call = { id: crypto.randomUUID(), capability: "api_calls", amount: 900, at: Date.now() };
  await debit(orgId, { ...call, heldUntil: call.at + 5_000 }, { mustMatch: false });
  await storeSnapshot(orgId, without, "0-0");
  await stack.advance(5);
  expect(await used(orgId)).toBe(0);
});

test.each(["before", "after"])(
  "a refresh that was read just before a settlement's commit, and stored %s it, does not bring the hold back",
  async (order) => {
    const { orgId } = await stack.org("free");
    const { id } = await hold(orgId, 900);
    const refresh = await loadSnapshot(orgId);
    const args = { org: orgId, hold_id: id, real_amount: 10, caller_time: new Date().toISOString() };
    const settled = await toSnapshot(
      orgId,
      (await rows(db().rpc("settle_and_snapshot", args))).snapshot,
      Date.now(),
    );
    const both = [{ ...refresh, version: settled.version + 1 }, settled];
    for (const snapshot of order === "before" ? both : both.toReversed())
      await storeSnapshot(orgId, snapshot, "0-0");
    if (order === "before") {
      await storeSnapshot(orgId, { ...refresh, version: settled.version + 2 }, "0-0");
      await stack.advance(2);
    }
    expect(await used(orgId)).toBe(10);
  },
);
