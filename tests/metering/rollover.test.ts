import { describe, expect, onTestFinished, test, vi } from "vitest";
import { confirmChange, quoteChange } from "@/lib/billing";
import { publishCatalog } from "@/lib/billing/publish";
import { parseCatalog } from "@/lib/catalog";
import { stripe } from "@/lib/clients/stripe";
import {
  consume,
  explain,
  grantPack,
  limit,
  refreshOrg,
  refund,
  release,
  reserve,
  settle,
} from "@/lib/entitlements";
import { loadSnapshot } from "@/lib/entitlements/load-snapshot";
import { storeSnapshot } from "@/lib/metering/state";
import { buyer, submit } from "../billing/buyer";
import { creditsTeam } from "../support/credits";
import { examplePricing, sellCredits } from "../support/example";
import { addMember, userId } from "../support/people";
import { serviceApi } from "../support/service-api";
import { useStack } from "../support/stack";
import { by } from "../support/team";

const DAY = 86_400;
const pricing = examplePricing((draft) => {
  sellCredits(draft);
  const { free, starter, pro } = draft.plans;
  draft.capabilities.notes = { ...draft.capabilities.api_calls };
  free.entitlements.notes = { limit: 100, rollover: { periods: 2, max: 150 } };
  starter.entitlements.credits = { limit: 1_000, rollover: { periods: 1, max: 500 } };
  draft.plans.team.price = { month: 20_00, year: 200_00 };
  pro.entitlements.credits = { limit: 8_000, rollover: { periods: 3 } };
  const rollsDaily = { limit: 10, rollover: { periods: 1 } };
  draft.capabilities.images = { ...draft.capabilities.api_calls, period: "day" };
  free.entitlements.images = rollsDaily;
  draft.capabilities.exports = { ...draft.capabilities.api_calls };
  free.entitlements.exports = { limit: 10, perSeat: true };
});
const stack = useStack({ quick: true, pricing, startAt: "2027-04-01T00:00:00Z", endSubscriptions: true });
const service = serviceApi(stack);

async function change({ orgId }, plan, interval = "month") {
  const request = { plan, interval };
  await confirmChange({ orgId, request, ...(await quoteChange(orgId, request)), by });
}

async function funding({ orgId }) {
  await stack.settle();
  const parts = await stack.sql(
    "select source, units::int from usage_funding where org_id = $1 order by id",
    [orgId],
  );
  return parts.map(({ source, units }) => `${source} ${units}`);
}

describe("rollover", () => {
  test("is spent oldest first, then the allowance, then a pack; it has a cap and an expiry", async () => {
    const org = await creditsTeam(stack, "free", "notes");
    await stack.fault("jobs", "down");
    await org.spend(70);
    await org.toReset();
    expect(await org.credits()).toMatchObject({ limit: 100, remaining: 130, ceiling: 130 });
    await org.spend(10);
    await org.toReset();
    expect(await org.lots()).toEqual([20, 100]);
    await stack.fault("redis", "wipe");
    expect(await org.lots()).toEqual([20, 100]);
    await org.spend(5);
    const { rollover, resetsAt } = await org.credits();
    expect(rollover[0]).toEqual({ units: 20, remaining: 15, expiresAt: resetsAt });

    // The 15 expire, and the cap takes 50 of the next oldest.
    await org.toReset();
    expect(await org.lots()).toEqual([50, 100]);
    await grantPack({ orgId: org.orgId, capability: "notes", amount: 40, reason: "A test", by });
    expect((await org.spend(291)).problem.detail).toContain("0 of 290, counting rollover, packs and");
    await org.spend(260);
    await stack.clearFaults();
    expect(await funding(org)).toEqual(["pack 10"]);
    await org.toReset();
    expect(await org.credits()).toMatchObject({ remaining: 130 });
    expect(await org.lots()).toEqual([]);
  });

  test("builds up in idle periods, and only six periods are kept", async () => {
    const org = await creditsTeam(stack, "free", "notes");
    const images = () => limit(org.orgId, "images");
    await stack.fault("jobs", "down");
    await org.spend(100);
    await consume(org.orgId, "images", { amount: 10 });
    await stack.advance(95 * DAY);
    expect(await org.lots()).toEqual([50, 100]);
    expect((await images()).remaining).toBe(20);

    // Each day's 10 are paid for by the day before, so the balance depends on rows that are deleted meanwhile.
    for (let day = 0; day < 8; day++) {
      await consume(org.orgId, "images", { amount: day === 0 ? 13 : 10 });
      await stack.advance(DAY);
    }
    expect((await images()).remaining).toBe(17);
    const kept = await stack.sql("select from ended_periods where org_id = $1 and capability = 'images'", [
      org.orgId,
    ]);
    expect(kept).toHaveLength(6);
  });

  test("follows a refund and holds from before the reset", async () => {
    const org = await creditsTeam(stack, "free", "notes");
    const { orgId } = org;
    await org.toReset(-120);
    const failed = await org.spend(30);
    const [settled, freed] = [
      await reserve(orgId, "notes", { amount: 40 }),
      await reserve(orgId, "notes", { amount: 10 }),
    ];
    await reserve(orgId, "notes", { amount: 5 });
    await org.toReset();
    expect(await org.lots()).toEqual([15]);

    await refund(failed);
    expect(await org.lots()).toEqual([45]);
    await settle(orgId, settled.id, 25);
    await release(orgId, freed.id);
    expect(await org.lots()).toEqual([70]);
    await stack.advance(300);
    expect(await org.credits()).toMatchObject({ used: 0, remaining: 175 });
  });

  test("counts a call that reaches the ledger after the next period has been loaded", async () => {
    const org = await creditsTeam(stack, "free", "notes");
    await org.toReset(-10);
    // Another process, whose clock is ahead, loads the next period while this call is still in Redis.
    const { resetsAt } = await org.credits();
    const clock = vi.spyOn(Date, "now").mockReturnValue(Date.parse(resetsAt) + 1_000);
    const early = await loadSnapshot(org.orgId).finally(() => clock.mockRestore());
    await org.spend(60);
    await storeSnapshot(org.orgId, early, "0-0");
    await stack.advanceTo(new Date(Date.parse(resetsAt) + 2_000).toISOString());
    expect((await org.spend(141)).problem).toMatchObject({ remaining: 140 });
  });

  test("counts an upgrade for the time that it was paid for, and lasts through a downgrade to a lower cap", async () => {
    const org = await creditsTeam(stack, "starter");
    const began = Date.now();
    const ends = Date.parse((await org.credits()).resetsAt);
    await org.spend(900);
    await stack.advance((ends - began) / 2_000);
    await change(org, "pro");
    await change(org, "starter");
    await org.toReset(2 * 3_600);
    // Half of 1,000 and half of 8,000, less 900. Each minute that this test takes is worth 0.2.
    expect(await org.credits()).toMatchObject({ limit: 1_000, remaining: 1_000 + 3_600 });
    await org.toReset();
    expect(await org.lots()).toEqual([2_600, 1_000]);
  });

  test("is neither minted nor lost by a period that is cut short", async () => {
    const org = await creditsTeam(stack, "team");
    await org.toReset(2 * 3_600);
    const guests = [await org.join(), await org.join()];
    await stack.advance(60);
    await change(org, "team", "year");
    for (const guest of guests) await org.remove(guest);
    // Two hours of a month, with three seats.
    expect(await org.lots()).toEqual([5_000, expect.closeTo(42, -1)]);
  });

  test("is not spent while the meter is unlimited, nor minted by a change of its period", async () => {
    const org = await creditsTeam(stack, "free", "notes");
    await org.toReset();
    const until = new Date(Date.parse((await org.credits()).resetsAt) + 1_000).toISOString();
    await service.override(org.orgId, "notes", "unlimited", { until });
    await org.spend(500);
    await org.toReset();
    expect(await org.lots()).toEqual([100]);

    await org.spend(200);
    await stack.advance(10 * DAY);
    const daily = structuredClone(pricing);
    daily.capabilities.notes.period = "day";
    await publishCatalog(parseCatalog(daily), by);
    onTestFinished(() => publishCatalog(parseCatalog(pricing), by));
    await refreshOrg(org.orgId);
    expect(await org.lots()).toEqual([]);
  });

  test("does not come from the grace of a trial whose payment fails", async () => {
    const org = await buyer(stack, "free");
    await submit(await org.checkout("pro"), { card: "4000000000000341" });
    await stack.settle();
    await stack.advance(22 * DAY);
    expect(await limit(org.orgId, "credits")).toMatchObject({ limit: 100, remaining: 100 });
  });

  test("comes from no trial, soft limit or unlimited meter", async () => {
    const trying = await buyer(stack, "free");
    await submit(await trying.checkout("pro"));
    const [soft, unlimited] = [
      await creditsTeam(stack, "free", "notes"),
      await creditsTeam(stack, "free", "notes"),
    ];
    const until = new Date(Date.now() + 32 * DAY * 1_000).toISOString();
    await service.override(soft.orgId, "notes", { limit: 100, soft: true }, { until });
    await service.override(unlimited.orgId, "notes", "unlimited", { until });
    await stack.settle();
    expect(await limit(trying.orgId, "credits")).toMatchObject({ source: "trial", limit: 8_000 });

    await stack.advance(33 * DAY);
    await stack.settle();
    expect(await limit(trying.orgId, "credits")).toMatchObject({ source: "plan", remaining: 8_000 });
    for (const org of [soft, unlimited]) expect((await org.credits()).remaining).toBe(100);
  });
});

describe("an allowance per seat", () => {
  const subscriptionOf = async ({ orgId }) => {
    await stack.settle();
    const [{ id }] = await stack.sql(
      "select stripe_subscription_id as id from subscriptions where org_id = $1",
      [orgId],
    );
    return stripe().subscriptions.retrieve(id);
  };
  const billed = async (org) => (await subscriptionOf(org)).items.data[0].quantity;

  test("follows the team at once, and coming and going adds nothing", async () => {
    const org = await creditsTeam(stack, "team");
    const ann = await org.join();
    expect(await org.credits()).toMatchObject({ limit: 10_000, perSeat: 5_000 });
    const withAnn = new Date();
    await org.spend(4_000);
    for (let round = 0; round < 2; round++) {
      await org.remove(ann);
      expect(await org.credits()).toMatchObject({ limit: 5_000, remaining: 1_000 });
      await org.join(ann);
    }
    expect((await org.credits()).remaining).toBe(6_000);
    await org.remove(ann);
    expect(await billed(org)).toBe(1);
    expect((await explain(org.orgId, "credits", { at: withAnn })).value).toBe(10_000);
  });

  test("keeps a seat whose credits were spent on the bill for the month, for whoever takes it", async () => {
    const org = await creditsTeam(stack, "team");
    const [ann, bob] = [await org.join(), await org.join()];
    expect(await billed(org)).toBe(3);
    await org.spend(9_000);
    await org.remove(ann);
    await org.remove(bob);
    expect(await org.credits()).toMatchObject({ limit: 5_000, remaining: 0 });
    expect(await billed(org)).toBe(2);
    expect(await funding(org)).toEqual([]);

    await org.join(bob);
    expect([await billed(org), (await org.credits()).remaining]).toEqual([2, 1_000]);
    await org.remove(bob);
    await org.toReset(-3_600);
    await stack.job("follow-seats");
    expect(await billed(org)).toBe(1);
  });

  test("bills a month for a seat that was filled on the last day and spent, even if it empties after the reset", async () => {
    const org = await creditsTeam(stack, "team");
    const early = await org.join();
    await org.toReset(-DAY);
    const late = [await org.join(), await org.join()];
    await org.spend(15_000);
    await org.toReset(2 * 3_600);
    expect(await billed(org)).toBe(4);
    for (const member of [early, ...late]) await org.remove(member);
    // The owner, and the one late seat whose credits were spent. The early member's month was paid for.
    expect(await billed(org)).toBe(2);
    expect((await org.credits()).limit).toBe(5_000);

    await stack.advance(24 * DAY);
    await stack.job("follow-seats");
    expect(await billed(org)).toBe(2);
    await org.toReset(-3_600);
    await stack.job("follow-seats");
    expect(await billed(org)).toBe(1);
  });

  test("bills a spent seat that Stripe never heard of, and keeps it through a change of interval", async () => {
    const org = await creditsTeam(stack, "team");
    // Past the app, as if Stripe had been down from the join to the departure.
    const guest = await addMember(stack, org.orgId);
    await refreshOrg(org.orgId);
    await org.spend(9_000);
    await org.remove({ id: await userId(stack, guest) });
    expect(await billed(org)).toBe(2);

    await stack.advance(600);
    await change(org, "team", "year");
    await stack.job("follow-seats");
    expect(await billed(org)).toBe(2);
    await stack.advance(31 * DAY);
    expect(await billed(org)).toBe(1);
  });

  test("rolls over only for the time that each seat was filled", async () => {
    const org = await creditsTeam(stack, "team");
    const early = await org.join();
    await org.spend(4_000);
    await org.toReset(-60);
    await org.remove(early);
    for (const _ of ["one", "two"]) await org.join();
    expect((await org.credits()).limit).toBe(15_000);
    await org.toReset();
    expect(await org.lots()).toEqual([6_000]);
  });

  test("does not count members who are over the limit on seats", async () => {
    const org = await creditsTeam(stack, "free");
    await service.override(org.orgId, "seats", 5);
    await org.join();
    await org.join();
    expect((await limit(org.orgId, "exports")).limit).toBe(30);
    await service.override(org.orgId, "seats", 2);
    expect((await limit(org.orgId, "exports")).limit).toBe(20);
  });
});
