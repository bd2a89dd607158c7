import { describe, expect, test } from "vitest";
import { currentSubscription, openPortal, overageCaps, setOverage, syncOrg, undoChange } from "@/lib/billing";
import { meteredItems } from "@/lib/billing/overage/item";
import { reportOverage } from "@/lib/billing/overage/report";
import { closePeriod } from "@/lib/billing/overage/report-close";
import { unsettledPeriods } from "@/lib/billing/overage/report-meter";
import { publishCatalog } from "@/lib/billing/publish";
import { reconcile } from "@/lib/billing/reconcile";
import { parseCatalog } from "@/lib/catalog";
import { stripe } from "@/lib/clients/stripe";
import { db, rows } from "@/lib/clients/supabase";
import { deleteOrg } from "@/lib/orgs/delete";
import { pricing } from "../support/example";
import { serviceApi } from "../support/service-api";
import { useStack } from "../support/stack";
import { by, submit } from "./buyer";
import { changer, DAY, seats, stripeBehaves, to } from "./changer";

const stack = useStack({ quick: true, startAt: "2027-04-01T00:00:00Z", endSubscriptions: true });
const service = serviceApi(stack);

async function owner(plan = "starter") {
  const org = await changer(stack, plan);
  const { orgId } = org;
  return {
    ...org,
    cap: (cap) => setOverage({ orgId, capability: "api_calls", cap, by }),
    capped: async () => (await overageCaps(db(), orgId)).get("api_calls"),
    use: async (amount) => (await service.use(orgId, amount)).status,
    remaining: async () => (await service.has(orgId)).remaining,
    metered: async () => meteredItems(await org.subscription()),
  };
}

/** What each invoice charged for usage, oldest first. */
async function usageBilled({ stripeCustomerId: customer }, price) {
  const { data } = await stripe().invoices.list({ customer });
  const lines = data.reverse().flatMap((invoice) => invoice.lines.data);
  return lines.filter((line) => line.pricing.price_details.price === price).map(({ amount }) => amount);
}

test("it is off until an owner sets a cap, which is never passed and can be lowered with Stripe down", async () => {
  const org = await owner();
  expect(await org.use(10_001)).toBe(402);

  await org.cap(5_00);
  await org.cap(7_00);
  expect(await org.metered()).toMatchObject([{ capability: "api_calls", rate: { price: 2_00, per: 1_000 } }]);
  expect([await org.use(13_001), await org.use(11_500)]).toEqual([402, 200]);

  await stack.fault("stripe", "down");
  await org.cap(4_00);
  expect(await org.remaining()).toBe(500);
  await org.cap(null);
  expect(await org.use(1)).toBe(402);
  await org.cap(2_00);
  expect(await org.remaining()).toBe(0);

  const log = await stack.sql(
    "select action, actor from audit_log where org_id = $1 and subject = 'overage_caps' order by id",
    [org.orgId],
  );
  expect(log.map(({ action }) => action)).toEqual(["insert", "update", "update", "delete", "insert"]);
  expect(new Set(log.map(({ actor }) => actor))).toEqual(new Set([by.actor]));
});

test("a cap or a subscription that cannot work is refused with the reason, and changes nothing", async () => {
  const [free, starter] = [await owner("free"), await owner()];
  await expect(free.cap(10_00)).rejects.toThrow("no pay-as-you-go");
  for (const cap of [1_99, 0, -2_00, 2_00.5, 100_000_000, Number.NaN])
    await expect(starter.cap(cap)).rejects.toThrow("from $2 to $999,999.99");
  await starter.change(to("free"));
  await expect(starter.cap(10_00)).rejects.toThrow("set to end");
  expect([await starter.metered(), await starter.capped()]).toEqual([[], undefined]);
});

test("an opt-in whose reply is lost adds one item, however often it is asked again", async () => {
  const org = await owner();
  await stack.fault("webhooks", "down");
  await stack.fault("stripe", "drop-reply");
  await Promise.allSettled([org.cap(4_00), org.cap(4_00)]);
  await org.cap(4_00);
  expect(await org.metered()).toHaveLength(1);
  expect(await org.remaining()).toBe(12_000);
});

test("going yearly bills the month so far, and cancelling then waits for the year's end, not the month's", async () => {
  const org = await owner();
  await org.cap(10_00);
  const [{ price }] = await org.metered();
  await org.use(11_001);
  await stack.advance(60);

  expect(await org.change(to("starter", "year"))).toBe("paid");
  expect(await usageBilled(org, price)).toEqual([4_00]);
  expect(await org.remaining()).toBe(10_000 + 5_000);

  await org.change(to("free"));
  const { cancel_at, period_end } = await currentSubscription(db(), org.orgId);
  expect(cancel_at).toBe(period_end);
  expect(Date.parse(cancel_at) - Date.now()).toBeGreaterThan(360 * DAY * 1_000);
  await undoChange(org.orgId, by);
  expect(await org.capped()).toBe(10_00);
});

test("the void invoice of a declined change to yearly is not taken for the month's", async () => {
  const org = await owner();
  await org.cap(10_00);
  await org.use(10_001);
  await submit(await openPortal(org.orgId), { card: "4000 0000 0000 0341" });
  await stack.advance(60);
  expect(await org.change(to("starter", "year"))).toBe("declined");
  await undoChange(org.orgId, by);

  const [period] = unsettledPeriods.parse(
    await rows(db().from("unsettled_overage").select().eq("org_id", org.orgId)),
  );
  expect(await closePeriod(period)).toBe(false);
});

test("an upgrade turns it off but still bills what was used, and coming back does not turn it on", async () => {
  const org = await owner();
  await org.cap(10_00);
  const [{ price }] = await org.metered();
  await org.use(10_001);
  await org.change(to("pro"));
  expect(await org.capped()).toBeUndefined();

  await org.change(to("starter"));
  await stack.advance(31 * DAY);

  expect(await org.plan()).toBe("starter");
  expect(await usageBilled(org, price)).toEqual([2_00]);
  expect(await org.remaining()).toBe(10_000);
});

test("opting in keeps a scheduled change, and ends at that second with no webhook if the plan goes", async () => {
  const org = await owner();
  await org.change({ addon: "extra_seats", quantity: 2 });
  await org.change({ addon: "extra_seats", quantity: 1 });
  await org.cap(2_00);
  const shown = await currentSubscription(db(), org.orgId);
  expect(shown).toMatchObject({ addons: { extra_seats: 2 }, next_change: { addons: { extra_seats: 1 } } });

  await org.change(to("free"));
  const on = async (shift) =>
    (
      await stack.sql("select from private.overage_at($1, 'api_calls', $2::text::timestamptz)", [
        org.orgId,
        new Date(Date.parse(shown.period_end) + shift).toISOString(),
      ])
    ).length;
  expect([await on(-1), await on(0)]).toEqual([1, 0]);
});

/** An org with 1,500 calls of overage that Stripe has counted, which come to $4. */
async function overAllowance({ report = true } = {}) {
  const org = await owner();
  await org.cap(20_00);
  await org.use(11_500);
  await (report ? reportOverage(org.orgId) : stack.settle());
  const customer = await org.customer();
  return {
    ...org,
    /** For usage, over all invoices that are paid. */
    async charged() {
      const { data } = await stripe().invoices.list({ customer, status: "paid", limit: 100 });
      const lines = data.flatMap((invoice) => invoice.lines.data);
      return lines.reduce(
        (sum, line) => sum + (line.description.includes("pay as you go") ? line.amount : 0),
        0,
      );
    },
    alerts: () => stack.sql("select message from alerts where org_id = $1", [org.orgId]),
  };
}

describe("usage is billed exactly once", { timeout: 300_000 }, () => {
  test.each([false, true])(
    "after upgrades that are paid, expire or are undone, where an upgrade billing usage is %s",
    async (upgradeBillsUsage) => {
      await stripeBehaves(stack, { upgradeBillsUsage, meterLagSeconds: 60 });
      const orgs = [
        await overAllowance(),
        await overAllowance(),
        await overAllowance(),
        await overAllowance(),
      ];
      const [paid, expired, undone, yearly] = orgs;
      await stack.advance(120);
      for (const org of [expired, undone]) await org.useCard("4000 0000 0000 0341");

      expect(await paid.change(seats(1))).toBe("paid");
      expect(await expired.change(to("starter", "year"))).toBe("declined");
      expect(await undone.change(seats(1))).toBe("declined");
      await undone.undo();
      for (const org of orgs) await org.use(1_000);
      // Stripe counts these 1,000 between the review and the confirmation, or for the next org not at all.
      const quote = await yearly.quote(to("starter", "year"));
      const hasty = await overAllowance();
      await stack.advance(1);
      await hasty.use(1_000);
      await hasty.change(to("starter", "year"));
      await stack.advance(120);
      await yearly.confirm(quote);
      expect((await yearly.invoices())[0].amount_paid).toBeLessThanOrEqual(quote.dueNow);

      await stack.advance(DAY);
      for (const org of [expired, undone]) await org.useCard();
      await stack.advance(31 * DAY);
      await stack.advance(31 * DAY);
      await reconcile({ actor: "test", wait: async () => {} });
      for (const org of [...orgs, hasty])
        expect([await org.charged(), await org.alerts()]).toEqual([6_00, []]);
    },
  );

  test("when it is reported with the very second in which a new period starts", async () => {
    const org = await overAllowance({ report: false });
    await stack.advance(60);
    await stack.fault("webhooks", "down");
    const { billing_cycle_anchor } = await stripe().subscriptions.update((await org.subscription()).id, {
      billing_cycle_anchor: { type: "now" },
      proration_behavior: "always_invoice",
    });
    await stack.sql(
      `update overage_periods set stamp = to_timestamp(${billing_cycle_anchor}) where org_id = '${org.orgId}'`,
    );
    await reportOverage(org.orgId);
    await syncOrg(org.orgId, by);
    await stack.advance(5 * DAY);
    await stack.advance(27 * DAY);
    expect(await org.charged()).toBe(4_00);
  });

  test("in a free month that support gave, and when the subscription ends after an unpaid upgrade", async () => {
    const [gifted, leaving] = [await overAllowance(), await overAllowance()];
    await stack.advance(2 * 3_600);
    const trial_end = Math.floor(Date.now() / 1000) + 20 * DAY;
    const { trial_start } = await stripe().subscriptions.update((await gifted.subscription()).id, {
      trial_end,
      proration_behavior: "none",
    });
    await stack.settle();
    expect(await gifted.use((await gifted.remaining()) - 9_000)).toBe(200);
    await stack.settle();
    // As if that call came in the very second of the gift.
    await stack.sql(`update overage_periods set stamp = to_timestamp(${trial_start})
      where id = (select max(id) from overage_periods where org_id = '${gifted.orgId}')`);
    await leaving.useCard("4000 0000 0000 0341");
    await leaving.change(to("starter", "year"));
    await leaving.useCard();
    await leaving.change(to("free"));

    for (const days of [25, 12, 16]) await stack.advance(days * DAY);
    expect([await gifted.charged(), await leaving.charged()]).toEqual([4_00 + 2_00, 4_00]);
    await reconcile({ actor: "test", wait: async () => {} });
    expect([await gifted.alerts(), await leaving.alerts()]).toEqual([[], []]);
  });

  test.each([
    [0, false],
    [60, false],
    [60, true],
  ])(
    "when an org is deleted, where Stripe counts after %s seconds and that needing prorate is %s",
    async (meterLagSeconds, invoiceNowNeedsProrate) => {
      await stripeBehaves(stack, { meterLagSeconds, invoiceNowNeedsProrate });
      const org = await overAllowance();
      await stack.advance(120);
      await org.use(1_000);
      const [{ user_id: id }] = await stack.sql("select user_id from members where org_id = $1", [org.orgId]);
      await deleteOrg({ orgId: org.orgId, user: { id }, by });
      await stack.advance(3 * 3_600);
      expect(await org.charged()).toBe(6_00);
    },
  );
});

test("the review says what usage has cost so far, and when a change ends pay-as-you-go", async () => {
  const org = await owner();
  await org.cap(20_00);
  await org.use(12_500);
  const review = (query) => org.page(`/billing/change?${query}`);
  expect(await review("plan=free&interval=month")).toContain("comes to $6 so far, and is still charged");
  expect(await review("plan=pro&interval=month")).toContain("Pay-as-you-go ends");
  expect(await review("addon=extra_seats&quantity=1")).not.toContain("Pay-as-you-go ends");
});

test("a new rate needs a new opt-in, and a trial has none", async () => {
  const org = await owner();
  await org.cap(6_00);
  // Or the year could start in the same second as the month, and be taken for it.
  await stack.advance(60);
  const catalog = parseCatalog(structuredClone(pricing));
  Object.assign(catalog.plans.starter, {
    overage: { api_calls: { price: 3_00, per: 1_000 } },
    trial: { days: 7, card: true },
  });
  await publishCatalog(catalog, by);
  await org.use(10_001);
  await org.change(to("starter", "year"));
  expect([await org.capped(), await org.remaining()]).toEqual([undefined, 10_000]);

  await org.cap(6_00);
  expect(await org.metered()).toMatchObject([{ rate: { price: 3_00 } }]);
  expect(await org.remaining()).toBe(10_000 + 2_000);

  const trying = await owner("free");
  await submit(await trying.checkout("starter"));
  await stack.settle();
  await expect(trying.cap(6_00)).rejects.toThrow("once the trial has ended");
});
