import { describe, expect, test } from "vitest";
import { consume, refreshOrg, refund, release, reserve, settle } from "@/lib/entitlements";
import { flushChecks } from "@/lib/entitlements/check-log";
import { serviceApi } from "../support/service-api";
import { useStack } from "../support/stack";
import { signedIn } from "../support/visitor";

const DAY = 86_400;
const stack = useStack({ quick: true });
const service = serviceApi(stack);
const inDays = (days) => new Date(Date.now() + days * DAY * 1_000).toISOString();
const remaining = async (orgId) => (await service.has(orgId)).remaining;

const pack = (orgId, amount, until?) =>
  service.call(orgId, "packs", {
    body: { capability: "api_calls", amount, until, reason: "Goodwill", actor: "support" },
  });

/** $2 per started 1,000, as Stripe's sync would write it. */
async function payAsYouGo(orgId, cap) {
  await stack.sql(
    "insert into overage_terms (org_id, capability, price, per, cap, anchor) values ($1, 'api_calls', 200, 1000, $2, private.now())",
    [orgId, cap],
  );
  await refreshOrg(orgId);
}

async function funding(orgId) {
  await stack.settle();
  const parts = await stack.sql(
    "select source, units::int from usage_funding where org_id = $1 order by id",
    [orgId],
  );
  return parts.map(({ source, units }) => `${source} ${units}`);
}

describe("spending order", () => {
  test("one call spans the allowance, the pack that expires first, the other and overage, all or nothing", async () => {
    const { orgId } = await stack.org("free");
    expect((await pack(orgId, 300)).status).toBe(201);
    await pack(orgId, 200, inDays(5));
    await payAsYouGo(orgId, 500);
    await service.use(orgId, 900);

    expect(await service.use(orgId, 2_601)).toMatchObject({ status: 402, body: { remaining: 2_600 } });
    const decision = await consume(orgId, "api_calls", { amount: 2_600 });
    expect(decision).toMatchObject({ allowed: true, remaining: 0 });
    expect(await funding(orgId)).toEqual(["pack 200", "pack 300", "overage 2000"]);

    await refund(decision);
    expect(await funding(orgId)).toEqual([]);
    await stack.fault("redis", "wipe");
    expect(await remaining(orgId)).toBe(2_600);
  });

  test("of 1,000 packs, a call locks and spends only the next ones: by expiry, then by age", async () => {
    const { orgId } = await stack.org("free");
    await stack.sql(
      `insert into packs (org_id, capability, amount, expires_at, created_at, reason, actor)
      select $1, 'api_calls', 10, private.now() + nullif(n % 500, 0) * interval '1 day', private.now() - n * interval '1 second', n, 'tests'
      from generate_series(1, 1000) n`,
      [orgId],
    );
    await refreshOrg(orgId);
    await service.use(orgId, 1_025);
    expect(await funding(orgId)).toEqual(["pack 10", "pack 10", "pack 5"]);
    // A row's xmax is set once a transaction has locked it.
    const touched = await stack.sql(
      "select reason, spent::int from packs where org_id = $1 and (spent > 0 or xmax::text <> '0') order by reason",
      [orgId],
    );
    expect(touched.map(Object.values)).toEqual([
      ["1", 10],
      ["501", 10],
      ["502", 5],
    ]);
    await stack.fault("redis", "wipe");
    expect(await remaining(orgId)).toBe(9_975);
  });

  test("a pack survives a reset, a wipe and a change of limit, and ends on time", async () => {
    const { orgId } = await stack.org("free");
    await pack(orgId, 500, inDays(40));
    await service.use(orgId, 1_100);
    await stack.settle();
    await stack.fault("redis", "wipe");
    expect(await remaining(orgId)).toBe(400);
    await service.override(orgId, "api_calls", 2_000, { until: inDays(1) });
    expect(await remaining(orgId)).toBe(1_400);
    await service.use(orgId, 500);

    await stack.fault("jobs", "down");
    await stack.advance(2 * DAY);
    expect(await remaining(orgId)).toBe(400);
    await stack.advance(30 * DAY);
    expect(await remaining(orgId)).toBe(1_400);
    await stack.advance(8 * DAY);
    expect(await remaining(orgId)).toBe(1_000);
  });

  test("calls at once take exactly what a pack holds", async () => {
    const { orgId } = await stack.org("free");
    await pack(orgId, 100);
    await service.use(orgId, 995);
    const replies = await Promise.all(Array.from({ length: 20 }, () => service.use(orgId, 7)));
    expect(replies.filter(({ status }) => status === 200)).toHaveLength(15);
    await stack.settle();
    expect(await stack.sql("select spent::int from packs where org_id = $1", [orgId])).toEqual([
      { spent: 100 },
    ]);
  });

  test("a grant that is sent again with its key gives one pack", async () => {
    const [{ orgId }, other] = [await stack.org("free"), await stack.org("free")];
    const grant = (org, amount) =>
      service.call(org, "packs", {
        headers: { "Idempotency-Key": "ticket-7" },
        body: { capability: "api_calls", amount, reason: "Goodwill", actor: "support" },
      });
    const [first, again] = await Promise.all([grant(orgId, 100), grant(orgId, 100)]);
    expect(again).toMatchObject({ status: 201, body: first.body });
    expect([(await grant(orgId, 5)).status, (await grant(other.orgId, 5)).status]).toEqual([409, 201]);
    expect(await remaining(orgId)).toBe(1_100);
  });

  test("what Redis admitted against a pack that was since withdrawn is written off", async () => {
    const { orgId } = await stack.org("free");
    await pack(orgId, 100);
    await stack.sql("update packs set withdrawn = 70 where org_id = $1", [orgId]);
    await service.use(orgId, 1_100);
    expect(await funding(orgId)).toEqual(["pack 30", "written_off 70"]);
  });
});

async function mails({ email }) {
  await stack.settle();
  return (await stack.mail(email)).map(({ text }) => text).filter((text) => text.startsWith("API calls"));
}
async function usagePage(org) {
  const { body } = await (await signedIn(stack, org)).visit("/usage");
  return body.replaceAll(/(\s|<[^>]*>)+/g, " ");
}
const spentMails = async (org) => (await mails(org)).filter((text) => text.includes("More will be refused"));

test("calls past a soft limit are free, so a pack stays whole until a hard limit needs it", async () => {
  const org = await stack.org("pro");
  const { orgId } = org;
  await pack(orgId, 500);
  await payAsYouGo(orgId, 200);
  expect((await service.use(orgId, 52_000)).body).toMatchObject({ used: 52_000, remaining: 1_500 });
  expect(await funding(orgId)).toEqual([]);
  expect(await mails(org)).toEqual([expect.stringContaining("The limit is soft, so nothing is refused")]);
  await stack.fault("redis", "wipe");
  expect(await remaining(orgId)).toBe(1_500);
  expect(await usagePage(org)).toContain("52,000 of 50,000");

  await service.override(orgId, "api_calls", 1_000);
  expect((await service.use(orgId, 200)).body.remaining).toBe(1_300);
  expect(await funding(orgId)).toEqual(["pack 200"]);
});

describe("running out", () => {
  test("each pack that is bought after the limit was hit gets one mail when it is spent", async () => {
    const org = await stack.org("free");
    const { orgId } = org;
    await service.use(orgId, 1_000);
    await stack.settle();
    await pack(orgId, 500);
    const last = await consume(orgId, "api_calls", { amount: 500 });
    await stack.settle();
    await refund(last);
    await service.use(orgId, 500);
    await stack.settle();
    await pack(orgId, 300);
    await service.use(orgId, 300);

    expect(await spentMails(org)).toEqual([
      expect.stringContaining("used 1,000 of 1,000."),
      expect.stringContaining("used 1,500 of 1,500, counting packs"),
      expect.stringContaining("used 1,800 of 1,800, counting packs"),
    ]);
  });

  test("a pack whose remainder is too small for the next call has run out too, once", async () => {
    const org = await stack.org("free");
    const { orgId } = org;
    await pack(orgId, 500);
    await service.use(orgId, 1_490);
    await stack.settle();
    expect((await consume(orgId, "api_calls", { amount: 100 })).allowed).toBe(false);
    await flushChecks();
    await service.use(orgId, 10);
    expect(await spentMails(org)).toEqual([expect.stringContaining("used 1,490 of 1,500, counting packs")]);
  });

  test("at the pay-as-you-go cap, the page, the API and the mail give the same figures", async () => {
    const org = await stack.org("starter");
    const { orgId } = org;
    await payAsYouGo(orgId, 2_600);
    await service.use(orgId, 23_000);

    const figures = "used 23,000 of 23,000, counting packs and pay-as-you-go.";
    expect(await spentMails(org)).toEqual([expect.stringContaining(figures)]);
    expect((await service.use(orgId, 1)).body.detail).toContain(figures);
    expect(await usagePage(org)).toContain("23,000 of 23,000 0 left · 10,000 in your plan");
  });

  test("the mail for a spent meter offers the pack", async () => {
    const org = await stack.org("starter");
    await service.use(org.orgId, 10_000);
    expect(await spentMails(org)).toEqual([expect.stringContaining("An owner can buy a pack")]);
  });

  test("an org that has nothing but packs is told when they are spent", async () => {
    const org = await stack.org("free");
    await service.override(org.orgId, "api_calls", 0);
    await pack(org.orgId, 500);
    await service.use(org.orgId, 500);
    expect(await spentMails(org)).toEqual([expect.stringContaining("used 500 of 500, counting packs")]);
  });
});

describe("holds", () => {
  const hold = (orgId, amount, more = {}) => reserve(orgId, "api_calls", { amount, ...more });

  test("a hold takes room until it is settled, and only the real amount is charged, once", async () => {
    const { orgId } = await stack.org("free");
    const held = await service.call(orgId, "holds", {
      body: { capability: "api_calls", amount: 800, ttlSeconds: 600 },
    });
    expect(held).toMatchObject({ status: 201, body: { remaining: 200 } });
    await stack.fault("redis", "wipe");
    expect((await service.use(orgId, 201)).status).toBe(402);
    expect(await service.ledger(orgId)).toBe(0);

    const settleAt = (amount) => service.call(orgId, `holds/${held.body.id}/settle`, { body: { amount } });
    const replies = await Promise.all([settleAt(350), settleAt(350), settleAt(350)]);
    expect(replies.map(({ body }) => body)).toEqual(Array(3).fill({ charged: 350, uncharged: 0 }));
    expect((await settleAt(10)).status).toBe(409);
    expect([await remaining(orgId), await service.ledger(orgId)]).toEqual([650, 350]);
  });

  test.each([5, 600])("a hold abandoned for %i seconds frees itself with no job", async (ttlSeconds) => {
    const { orgId } = await stack.org("free");
    const { id } = await hold(orgId, 1_000, { ttlSeconds, key: "run-1" });
    await stack.fault("jobs", "down");
    await stack.advance(ttlSeconds);
    expect((await service.use(orgId, 1_000)).status).toBe(200);
    await expect(settle(orgId, id, 10)).rejects.toThrow("expired");
    await expect(hold(orgId, 1_000, { key: "run-1" })).rejects.toThrow("Use a new key");
  });

  test("reserving twice with one key holds once, and releasing charges nothing", async () => {
    const { orgId } = await stack.org("free");
    const [first, again] = [
      await hold(orgId, 600, { key: "run-1" }),
      await hold(orgId, 600, { key: "run-1" }),
    ];
    expect(again).toMatchObject({ id: first.id, remaining: 400 });
    expect((await hold(orgId, 600)).id).toBeNull();
    await release(orgId, first.id);
    await release(orgId, first.id);
    await expect(hold(orgId, 600, { key: "run-1" })).rejects.toThrow("Use a new key");
    expect([await remaining(orgId), await service.ledger(orgId)]).toEqual([1_000, 0]);
  });

  test("more than the estimate is charged if it fits, and never passes the limit", async () => {
    const { orgId } = await stack.org("free");
    const [fits, overruns] = [await hold(orgId, 100), await hold(orgId, 100)];
    for (const _ of ["first", "repeat"]) {
      expect(await settle(orgId, fits.id, 700)).toEqual({ charged: 700, uncharged: 0 });
      expect(await settle(orgId, overruns.id, 400)).toEqual({ charged: 100, uncharged: 300 });
      await pack(orgId, 1_000);
    }
    expect(await service.ledger(orgId)).toBe(800);
  });

  test("a hold from before the limit rose takes nothing from a pack while the allowance has room", async () => {
    const { orgId } = await stack.org("free");
    await pack(orgId, 500);
    const { id } = await hold(orgId, 100);
    await service.override(orgId, "api_calls", 5_000);
    await service.use(orgId, 2_000);
    await settle(orgId, id, 100);
    expect(await funding(orgId)).toEqual([]);
  });

  test("the part of a pack that is held stays held across a reset", async () => {
    const { orgId } = await stack.org("free");
    await pack(orgId, 500);
    await stack.fault("jobs", "down");
    const { resetsAt } = await service.has(orgId);
    await stack.advanceTo(new Date(Date.parse(resetsAt) - 60_000).toISOString());
    const { id } = await hold(orgId, 1_300);
    await stack.advance(120);

    expect(await remaining(orgId)).toBe(1_200);
    await settle(orgId, id, 1_100);
    expect(await remaining(orgId)).toBe(1_400);
  });

  test("another org cannot settle a hold", async () => {
    const [owner, other] = [await stack.org("free"), await stack.org("free")];
    await expect(settle(other.orgId, (await hold(owner.orgId, 5)).id, 5)).rejects.toThrow("no such hold");
  });
});
