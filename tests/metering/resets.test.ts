import { describe, expect, test } from "vitest";
import { confirmChange, openPortal, quoteChange, undoChange } from "@/lib/billing";
import { ensureCustomer } from "@/lib/billing/customer";
import { priceIdFor } from "@/lib/billing/prices";
import { syncOrg } from "@/lib/billing/sync";
import { stripe } from "@/lib/clients/stripe";
import { db, rows } from "@/lib/clients/supabase";
import { consume, refreshOrg, refund } from "@/lib/entitlements";
import { buyer, by, submit } from "../billing/buyer";
import { serviceApi } from "../support/service-api";
import { useStack } from "../support/stack";

const stack = useStack({ quick: true, startAt: "2027-01-15T10:00:00Z", endSubscriptions: true });
const service = serviceApi(stack);

async function justAfter(iso) {
  await stack.advanceTo(new Date(Date.parse(iso) + 1_000).toISOString());
}

test("a yearly plan's monthly quota resets with no webhook and no job", async () => {
  const { orgId } = await stack.org("free");
  const customer = await ensureCustomer(orgId);
  const card = await stripe().paymentMethods.attach("pm_card_visa", { customer });
  const items = [{ price: await priceIdFor("starter", "year") }];
  await stripe().subscriptions.create({ customer, items, default_payment_method: card.id });
  await stack.settle();
  const { body } = await service.use(orgId, 10_000);
  expect(body.resetsAt).toMatch(/^2027-02-15T10:0/);

  await stack.fault("webhooks", "down");
  await stack.fault("jobs", "down");
  await justAfter(body.resetsAt);

  expect(await service.has(orgId)).toMatchObject({
    used: 0,
    limit: 10_000,
    resetsAt: expect.stringMatching(/^2027-03-15/),
  });
});

test("a refund after a reset goes to the period that was charged", async () => {
  const { orgId } = await stack.org("free");
  const decision = await consume(orgId, "api_calls", { amount: 100, key: "slow-job" });
  await justAfter(decision.resetsAt);
  await service.use(orgId, 30);

  await refund(decision);

  expect((await service.has(orgId)).used).toBe(30);
  await stack.settle();
  const totals = await stack.sql("select used from usage_totals where org_id = $1 order by period_start", [
    orgId,
  ]);
  expect(totals.map(({ used }) => Number(used))).toEqual([0, 30]);
});

test("an override starts and ends on time with every job stopped", async () => {
  const { orgId } = await stack.org("free");
  const [from, until] = [10, 20].map((days) => new Date(Date.now() + days * 86_400_000).toISOString());
  await service.override(orgId, "export_csv", true, { from, until });
  await stack.fault("jobs", "down");

  expect(await service.has(orgId, "export_csv")).toMatchObject({ allowed: false, source: "plan" });
  await stack.advanceTo(new Date(Date.parse(from) - 20_000).toISOString());
  await service.has(orgId);
  await justAfter(from);
  expect(await service.has(orgId, "export_csv")).toMatchObject({ allowed: true, source: "override", until });
  await justAfter(until);
  expect(await service.has(orgId, "export_csv")).toMatchObject({
    allowed: false,
    source: "plan",
    until: null,
  });
});

test("the database's time zone changes nothing", async () => {
  const { orgId } = await stack.org("free");
  await service.use(orgId, 5);
  await stack.settle();
  const readIn = async (zone) => {
    const [{ org }] = await stack.sql(
      `select org_snapshot($1, private.now()) -> 'org' as org from set_config('timezone', $2, true)`,
      [orgId, zone],
    );
    return org;
  };
  expect(await readIn("Pacific/Kiritimati")).toEqual(await readIn("UTC"));
  expect((await readIn("UTC")).totals).toMatchObject([{ used: 5 }]);
});

const DAY = 86_400;
const iso = (second) => new Date(second * 1_000).toISOString();

/** An org that signed up three days ago, so that its own dates are not those of what it buys. */
async function customer(plan) {
  const org = await buyer(stack, plan);
  const { orgId } = org;
  const { resetsAt: firstReset } = await service.has(orgId);
  await stack.advance(3 * DAY);
  return {
    ...org,
    firstReset,
    meter: () => service.has(orgId),
    use: async (amount) => expect((await service.use(orgId, amount)).status).toBe(200),
    sync: async () => expect(await syncOrg(orgId, by)).toBe("written"),
    change: async (plan, interval = "month") => {
      const request = { plan, interval };
      await confirmChange({ orgId, request, ...(await quoteChange(orgId, request)), by });
    },
    /** When Stripe next bills it. */
    renewal: async () => iso((await org.subscription()).items.data[0].current_period_end),
    async buy(plan) {
      await submit(await org.checkout(plan));
      await stack.settle();
      return org.subscription();
    },
  };
}

async function unattended() {
  await stack.settle();
  for (const service of ["webhooks", "jobs"]) await stack.fault(service, "down");
}

describe("a paid period on a new anchor", () => {
  test("going yearly the day before a reset gives the whole allowance, once", async () => {
    const org = await customer("starter");
    await org.use(9_900);
    await stack.advanceTo(iso(Date.parse(org.firstReset) / 1_000 - DAY));
    await org.change("starter", "year");
    expect(await org.meter()).toMatchObject({ used: 0, remaining: 10_000 });

    await org.use(4_000);
    await stack.advance(2 * DAY);
    await org.sync();
    await stack.fault("redis", "wipe");
    expect(await org.meter()).toMatchObject({ used: 4_000, remaining: 6_000 });
  });

  test("a purchase starts afresh on Stripe's dates, an upgrade or an end does not, and buying again does", async () => {
    const org = await customer("free");
    await org.use(1_000);
    const { id } = await org.buy("starter");
    const resetsAt = await org.renewal();
    expect(await org.meter()).toMatchObject({ used: 0, remaining: 10_000, resetsAt });

    await org.use(2_000);
    await stack.advance(DAY);
    await org.change("pro");
    await stripe().subscriptions.cancel(id);
    await stack.settle();
    expect(await org.meter()).toMatchObject({ used: 2_000, remaining: 0, resetsAt });

    await org.buy("starter");
    expect(await org.meter()).toMatchObject({ used: 0, resetsAt: await org.renewal() });
  });

  test("a change of interval that is heard of after a reset does not refill again", async () => {
    const org = await customer("starter");
    await unattended();
    await stack.advanceTo(iso(Date.parse(org.firstReset) / 1_000 - DAY));
    const { id } = await org.subscription();
    await stripe().subscriptions.update(id, { billing_cycle_anchor: { type: "now" } });
    await stack.advance(2 * DAY);
    await org.use(6_000);

    await org.sync();
    expect(await org.meter()).toMatchObject({ used: 6_000, resetsAt: await org.renewal() });
  });

  test("a scheduled change of interval resets a yearly meter on its date with no webhook, unless it is undone", async () => {
    await stack.publish((draft) => {
      draft.capabilities.reports = {
        kind: "meter",
        name: "Reports",
        default: 5,
        period: "year",
        prompt: "Upgrade.",
      };
    });
    const [goes, stays] = [await customer("pro"), await customer("pro")];
    for (const org of [goes, stays]) {
      await org.change("starter", "year");
      await consume(org.orgId, "reports", { amount: 5 });
    }
    await undoChange(stays.orgId, by);
    await unattended();
    await justAfter(await stays.renewal());

    expect((await service.has(goes.orgId, "reports")).used).toBe(0);
    expect((await service.has(stays.orgId, "reports")).used).toBe(5);
  });

  test("a free month keeps the usage and the dates, until the paid period after it", async () => {
    const org = await customer("starter");
    await org.use(9_000);
    const { id } = await org.subscription();
    const trial_end = Date.parse(org.firstReset) / 1_000 + 10 * DAY;
    await stripe().subscriptions.update(id, { trial_end, proration_behavior: "none" });
    await unattended();
    expect(await org.meter()).toMatchObject({ used: 9_000, resetsAt: org.firstReset });

    await justAfter(org.firstReset);
    await org.use(7_000);
    await justAfter(iso(trial_end));
    expect(await org.meter()).toMatchObject({ used: 0, resetsAt: await org.renewal() });
  });
});

describe("a trial", () => {
  async function withoutCard(org) {
    const trial = await stripe().subscriptions.create({
      customer: await ensureCustomer(org.orgId),
      items: [{ price: await priceIdFor("pro", "month") }],
      trial_period_days: 14,
      trial_settings: { end_behavior: { missing_payment_method: "cancel" } },
    });
    await stack.settle();
    return trial;
  }

  test("that ends unbought leaves the free allowance whole and its dates alone, with no webhook and no job", async () => {
    const org = await customer("free");
    await org.use(400);
    const { trial_end } = await withoutCard(org);
    await org.use(2_600);
    const resetsAt = org.firstReset;
    expect(await org.meter()).toMatchObject({ used: 3_000, limit: 50_000, resetsAt });

    await unattended();
    await justAfter(iso(trial_end));
    expect(await org.meter()).toMatchObject({ used: 0, remaining: 1_000, resetsAt });

    await org.use(700);
    await stack.advance(DAY);
    await org.sync();
    expect(await org.meter()).toMatchObject({ used: 700, resetsAt });
    await justAfter(resetsAt);
    expect((await org.meter()).used).toBe(0);
  });

  test("that converts starts afresh on time with no webhook, whatever the zone, and not again when we hear", async () => {
    const org = await customer("free");
    const { trial_end } = await org.buy("pro");
    await org.use(3_000);
    await rows(db().rpc("update_org", { org: org.orgId, org_name: "Acme", zone: "Asia/Tokyo", ...by }));
    await org.sync();
    expect(await org.meter()).toMatchObject({ used: 3_000, resetsAt: org.firstReset });

    await unattended();
    await justAfter(iso(trial_end));
    expect(await org.meter()).toMatchObject({ used: 0, resetsAt: await org.renewal() });
    await org.use(500);
    await stack.advance(DAY);
    await org.sync();
    expect(await org.meter()).toMatchObject({ used: 500, resetsAt: await org.renewal() });
  });

  test("that is extended refills nothing on its old date, and one that is cut short refills at once", async () => {
    const org = await customer("free");
    const { id, trial_end } = await org.buy("pro");
    await org.use(3_000);
    await stripe().subscriptions.update(id, { trial_end: trial_end + 5 * DAY });
    await stack.settle();
    await justAfter(iso(trial_end));
    expect((await org.meter()).used).toBe(3_000);

    await stripe().subscriptions.cancel(id);
    await stack.settle();
    await org.use(100);
    await stack.advance(6 * DAY);
    await org.sync();
    expect(await org.meter()).toMatchObject({ remaining: 900, resetsAt: org.firstReset });
  });

  test.each(["open", "void"])(
    "whose first invoice is left %s ends unbought when its grace does",
    async (status) => {
      const org = await customer("free");
      const { id, trial_end } = await org.buy("pro");
      await submit(await openPortal(org.orgId), { card: "4000 0000 0000 0341" });
      await stack.advanceTo(iso(trial_end + DAY));
      if (status === "void") {
        await stripe().invoices.voidInvoice((await stripe().subscriptions.retrieve(id)).latest_invoice);
        await stack.settle();
      }
      await org.use(3_000);

      await unattended();
      await stack.advanceTo(iso(trial_end + 8 * DAY));
      expect(await org.meter()).toMatchObject({ limit: 1_000, remaining: 1_000, resetsAt: org.firstReset });
    },
  );
});

test("a period that was stretched before cycles had a kind keeps its usage through a sync", async () => {
  const org = await customer("free");
  await org.use(800);
  await org.buy("starter");
  await stack.sql("update org_cycles set kind = null, fresh = false where org_id = $1", [org.orgId]);
  await refreshOrg(org.orgId);
  await org.use(5_000);

  await org.sync();
  expect(await org.meter()).toMatchObject({ used: 5_800, resetsAt: await org.renewal() });
});
