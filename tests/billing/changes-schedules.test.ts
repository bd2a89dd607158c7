import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { openPortal, setOverage } from "@/lib/billing";
import { publishCatalog } from "@/lib/billing/publish";
import { parseCatalog } from "@/lib/catalog";
import { stripe } from "@/lib/clients/stripe";
import { moveProgress, startMove } from "@/lib/operator/moves";
import { listVersions } from "@/lib/operator/versions";
import { pricing } from "../support/example";
import { addMember } from "../support/people";
import { useStack } from "../support/stack";
import { by, submit } from "./buyer";
import { changer, DAY, refusal, seats, stripeBehaves, to } from "./changer";

const stack = useStack({ quick: true, startAt: "2027-04-01T00:00:00Z", endSubscriptions: true });
const catalog = parseCatalog(structuredClone(pricing));
const months = (interval_count) => ({ interval: "month", interval_count });

beforeAll(async () => {
  const { entitlements } = catalog.plans.pro;
  catalog.plans.team = { name: "Team", price: { month: 12_00 }, perSeat: true, entitlements };
  await publishCatalog(catalog, by);
  // This process and the app's read the catalog again after 30 seconds.
  await stack.advance(31);
});

async function owner(plan) {
  const org = await changer(stack, plan);
  const { subscriptionSchedules: schedules } = stripe();
  return {
    ...org,
    schedule: async () => schedules.retrieve((await org.subscription()).schedule),
    alerts: async () =>
      (await stack.sql("select kind from alerts where org_id = $1", [org.orgId])).map(({ kind }) => kind),
    /** Makes a schedule in Stripe, with no mark. Each phase has the present items unless it names others. */
    async arrange(phases, end_behavior = "release") {
      const made = await schedules.create({ from_subscription: (await org.subscription()).id });
      const [{ start_date, items }] = made.phases;
      const held = items.map(({ price, quantity }) => ({ price, quantity }));
      const [first, ...later] = phases.map((phase) => ({ items: held, ...phase }));
      await schedules.update(made.id, { end_behavior, phases: [{ ...first, start_date }, ...later] });
      await stack.settle();
    },
  };
}

const coupon = async (terms) => ({ coupon: (await stripe().coupons.create(terms)).id });
const discounted = async (count) => ({
  duration: months(count),
  discounts: [await coupon({ percent_off: 50, duration: "forever" })],
});
const priceOf = async (key) =>
  (await stack.sql("select price_id from offers where key = $1 and billing_interval = 'month'", [key]))[0]
    .price_id;

describe("a schedule that the founder made", () => {
  test("is left as it is by a downgrade, an upgrade, Undo, pay-as-you-go and a move", async () => {
    const [pro, starter] = [await owner("pro"), await owner("starter")];
    for (const org of [pro, starter]) await org.arrange([await discounted(3), { duration: months(1) }]);
    const before = [await pro.schedule(), await starter.schedule()];

    for (const request of [to("starter"), to("enterprise"), seats(1)])
      await expect(pro.change(request)).rejects.toMatchObject(refusal("Contact us"));
    await expect(pro.undo()).rejects.toMatchObject(refusal("Contact us"));
    await expect(
      setOverage({ orgId: starter.orgId, capability: "api_calls", cap: 10_00, by }),
    ).rejects.toMatchObject(refusal("Contact us"));
    catalog.plans.pro.entitlements.projects = 60;
    await publishCatalog(catalog, by);
    const [newer, older] = (await listVersions(1)).items.filter(({ key }) => key === "pro");
    const move = await startMove({ from: older.id, to: newer.id, timing: "now" }, by);
    await stack.settle();

    expect((await moveProgress(move, 1)).items).toMatchObject([
      { reason: "It has a custom schedule in Stripe." },
    ]);
    expect([await pro.schedule(), await starter.schedule()]).toEqual(before);
  });

  test("keeps its discount and its term when a member joins, who is still billed", async () => {
    const [cheap, fixed] = [await owner("team"), await owner("team")];
    await cheap.arrange([await discounted(2), { duration: months(1) }]);
    await fixed.arrange([{ duration: months(12) }], "cancel");
    const terms = async (org) => {
      const { id, end_behavior, phases } = await org.schedule();
      return [id, end_behavior, phases.map(({ end_date, discounts }) => [end_date, discounts.length])];
    };
    const before = [await terms(cheap), await terms(fixed)];

    for (const { orgId } of [cheap, fixed]) await addMember(stack, orgId);
    await stack.job("follow-seats");

    expect([await terms(cheap), await terms(fixed)]).toEqual(before);
    expect([(await cheap.shown()).seats, (await fixed.shown()).seats]).toEqual([2, 2]);
    expect(await stack.sql("select from stale_seats")).toEqual([]);
  });

  test("does not keep an owner from cancelling, nor does a price of its own, and the founder is told", async () => {
    const orgs = [await owner("starter"), await owner("starter"), await owner("starter")];
    const [cheap, fixed, custom] = orgs;
    const { price, current_period_end } = (await custom.subscription()).items.data[0];
    const special = await stripe().prices.create({
      product: price.product,
      currency: "usd",
      unit_amount: 7_00,
      recurring: { interval: "month" },
    });
    await cheap.arrange([await discounted(3), { duration: months(1) }]);
    await fixed.arrange([{ duration: months(12) }], "cancel");
    await custom.arrange([{ duration: months(6), items: [{ price: special.id }] }]);
    expect(await fixed.page("/billing")).toMatch(/has an end date.*Cancel subscription/s);

    for (const org of orgs) {
      expect(await org.change(to("free"))).toBe("scheduled");
      const { cancel_at, items } = await org.subscription();
      expect(cancel_at).toBe(items.data[0].current_period_end);
      expect(await org.alerts()).toContain("schedule_released");
      // Or cancelling and undoing would make a discount for three months last for ever.
      await expect(org.undo()).rejects.toMatchObject(refusal("Contact us"));
    }
    expect((await custom.subscription()).cancel_at).toBe(current_period_end);

    expect(await cheap.alerts()).not.toContain("schedule_missing");
    await submit(await openPortal(cheap.orgId), { action: "resume" });
    await stack.settle();
    expect(await cheap.alerts()).toContain("schedule_missing");
  });
});

describe("a schedule of the app's", () => {
  test("is marked, and one from before there were marks can still be changed and undone", async () => {
    const [smaller, leaving] = [await owner("pro"), await owner("team")];
    const starter = { duration: months(1), items: [{ price: await priceOf("starter") }] };
    await smaller.arrange([{ duration: months(1) }, starter]);
    await leaving.arrange([{ duration: months(1) }], "cancel");

    await smaller.change(to("starter", "year"));
    expect((await smaller.schedule()).metadata).toEqual({ made_by: "tollgate" });
    await addMember(stack, leaving.orgId);
    await stack.job("follow-seats");
    expect(await leaving.shown()).toMatchObject({ seats: 2, cancel_at: (await leaving.shown()).period_end });

    for (const org of [smaller, leaving]) {
      await org.undo();
      expect(await org.subscription()).toMatchObject({ schedule: null, cancel_at: null });
    }
  });

  test("becomes the founder's once they put its change off", async () => {
    const org = await owner("pro");
    await org.change(to("starter"));
    const { id, phases } = await org.schedule();
    const [now, next] = phases.map(({ items }) => ({ items: [{ price: items[0].price }] }));
    await stripe().subscriptionSchedules.update(id, {
      phases: [{ ...now, start_date: phases[0].start_date, duration: months(3) }, next],
    });
    await expect(org.change(to("starter", "year"))).rejects.toMatchObject(refusal("Contact us"));
  });

  test("becomes the founder's once it ends a discount of theirs, also in its last period", async () => {
    const org = await owner("pro");
    await org.change(to("starter"));
    const { id, phases } = await org.schedule();
    const items = [{ price: phases[0].items[0].price }];
    await stripe().subscriptionSchedules.update(id, {
      phases: [{ items, start_date: phases[0].start_date, ...(await discounted(1)) }, { items }],
    });
    await expect(org.change(seats(1))).rejects.toMatchObject(refusal("Contact us"));
  });

  test("keeps coupons, tax and all else through a downgrade", async () => {
    const [manual, automatic] = [await owner("pro"), await owner("pro")];
    const vat = await stripe().taxRates.create({ display_name: "VAT", percentage: 20, inclusive: false });
    const { id, items } = await manual.subscription();
    const half = await coupon({ percent_off: 50, duration: "repeating", duration_in_months: 3 });
    const item = { id: items.data[0].id, tax_rates: [vat.id], discounts: [half], metadata: { po: "17" } };
    await stripe().subscriptions.update(id, { items: [item], description: "For Acme" });
    const address = { country: "US", postal_code: "94103" };
    await stripe().customers.update(await automatic.customer(), { address });
    await stripe().subscriptions.update((await automatic.subscription()).id, {
      automatic_tax: { enabled: true },
    });
    const { discounts } = (await manual.subscription()).items.data[0];

    for (const org of [manual, automatic]) await org.change(to("starter"));
    await stack.advance(32 * DAY);

    expect(await manual.subscription()).toMatchObject({
      description: "For Acme",
      items: { data: [{ discounts, tax_rates: [{ id: vat.id }], metadata: { po: "17" } }] },
    });
    expect((await manual.invoices())[0].amount_paid).toBe(11_40);
    expect([await automatic.plan(), (await automatic.subscription()).automatic_tax.enabled]).toEqual([
      "starter",
      true,
    ]);
  });

  test.each(["never", "current", "always"])(
    "can be made and ended on an archived price, where a phase takes one %s",
    async (phasesTakeArchivedPrices) => {
      await stripeBehaves(stack, { phasesTakeArchivedPrices });
      const org = await owner("pro");
      const { id } = (await org.subscription()).items.data[0].price;
      await stripe().prices.update(id, { active: false });
      onTestFinished(() => stripe().prices.update(id, { active: true }));

      await org.change(to("starter"));
      expect((await org.shown()).next_change).toMatchObject({ plan: "starter" });
      await org.change(to("free"));
      expect(await org.shown()).toMatchObject({
        next_change: null,
        cancel_at: (await org.shown()).period_end,
      });
      expect((await stripe().prices.retrieve(id)).active).toBe(false);
    },
  );
});
