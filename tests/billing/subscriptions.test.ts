import { describe, expect, test, vi } from "vitest";
import { currentSubscription, openPortal, syncOrg } from "@/lib/billing";
import { priceIdFor } from "@/lib/billing/prices";
import { stripe } from "@/lib/clients/stripe";
import { db } from "@/lib/clients/supabase";
import { useStack } from "../support/stack";
import { buyer, by, submit } from "./buyer";

const stack = useStack({ quick: true, startAt: "2027-02-01T00:00:00Z", endSubscriptions: true });
const DAY = 86_400;

const iso = (second) => new Date(second * 1000).toISOString();
const moveTo = (second) => stack.advanceTo(iso(second));
const monthly = (key) => priceIdFor(key, "month");
const shown = (org) => currentSubscription(db(), org.orgId);
const seats = async (org) => (await org.entitlements()).capabilities.seats.limit;

async function subscriber(plan) {
  const org = await buyer(stack, plan);
  const { id, items } = await org.subscription();
  async function update(params) {
    await stripe().subscriptions.update(id, params);
    await stack.settle();
  }
  return { ...org, id, item: items.data[0], renewal: items.data[0].current_period_end, update };
}

/** The plan changes at that very second, with no webhook and no job to say so. */
async function expectChangeAt(org, second, from, to) {
  await stack.fault("webhooks", "down");
  await stack.fault("jobs", "down");
  const planAt = async (time) =>
    (await stack.sql("select key from private.plan_at($1, $2::text::timestamptz)", [org.orgId, iso(time)]))[0]
      .key;
  expect([await planAt(second - 0.001), await planAt(second)]).toEqual([from, to]);
  await moveTo(second - 600);
  expect(await org.plan()).toBe(from);
  await moveTo(second + 1);
  expect(await org.plan()).toBe(to);
  await stack.clearFaults();
}

describe("when access ends", () => {
  test("an unpaid renewal keeps the plan for seven days, whatever follows, and paying brings it back", async () => {
    const org = await subscriber("pro");
    await submit(await openPortal(org.orgId), { card: "4000 0000 0000 0341" });
    await moveTo(org.renewal + 4 * DAY);
    await org.update({ cancel_at_period_end: true });
    const { status, grace_ends_at } = await shown(org);
    expect([status, Date.parse(grace_ends_at) / 1000]).toEqual(["past_due", org.renewal + 7 * DAY]);

    await expectChangeAt(org, org.renewal + 7 * DAY, "pro", "free");
    await moveTo(org.renewal + 9 * DAY);
    expect(await org.plan()).toBe("free");

    await submit(await openPortal(org.orgId));
    await stack.settle();
    expect(await org.plan()).toBe("pro");
  });

  test("writing off an unpaid renewal gives the next one no new grace", async () => {
    const org = await subscriber("starter");
    await submit(await openPortal(org.orgId), { card: "4000 0000 0000 0341" });
    await moveTo(org.renewal + DAY);
    await stripe().invoices.markUncollectible((await org.subscription()).latest_invoice);
    await moveTo(org.renewal + 32 * DAY);
    expect(Date.parse((await shown(org)).grace_ends_at) / 1000).toBe(org.renewal + 7 * DAY);
    expect(await org.plan()).toBe("free");
  });

  test("a cancellation in the portal shows its date, and can be undone", async () => {
    const org = await subscriber("starter");
    const portal = await openPortal(org.orgId);
    const until = async (action) => {
      await submit(portal, { action });
      await stack.settle();
      return (await org.entitlements()).capabilities.export_csv.until;
    };
    expect(await until("cancel")).toBe(iso(org.renewal));
    expect(await until("resume")).toBeNull();
    await until("cancel");

    const page = await stack.api("/billing", { headers: { cookie: await stack.cookiesFor(org) } });
    expect(page.body).toMatch(/ends on/i);
    await expectChangeAt(org, org.renewal, "starter", "free");
    expect(await shown(org)).toBeNull();
  });

  test("paused collection gives the time that was paid for, though periods roll on", async () => {
    const org = await subscriber("starter");
    await org.update({ pause_collection: { behavior: "void" } });
    await expectChangeAt(org, org.renewal, "starter", "free");
    await moveTo(org.renewal + DAY);
    await syncOrg(org.orgId, by);
    expect([(await shown(org)).status, await org.plan()]).toEqual(["active", "free"]);
    await org.update({ pause_collection: "" });
    expect(await org.plan()).toBe("starter");
  });

  test("a trial with no card ends by itself", async () => {
    const org = await buyer(stack, "starter");
    await stripe().subscriptions.cancel((await org.subscription()).id);
    const customer = org.stripeCustomerId;
    await stripe().customers.update(customer, { invoice_settings: { default_payment_method: "" } });
    const items = [{ price: await monthly("pro") }];
    const { trial_end } = await stripe().subscriptions.create({ customer, items, trial_period_days: 2 });
    await stack.settle();
    await expectChangeAt(org, trial_end, "pro", "free");
  });

  test("a trial with a card runs on with no event, and its quota starts afresh once it is paid", async () => {
    const org = await buyer(stack, "free");
    await submit(await org.checkout("pro"));
    await stack.settle();
    const { trial_end } = await org.subscription();
    await moveTo(trial_end - DAY);
    await stack.api("/api/v1/ping", { token: org.apiKey });
    expect((await org.entitlements()).capabilities.api_calls.used).toBe(1);

    await expectChangeAt(org, trial_end, "pro", "pro");
    await moveTo(trial_end + DAY);
    expect((await org.entitlements()).capabilities.api_calls).toMatchObject({ source: "plan", used: 0 });
  });

  test("a scheduled downgrade keeps the plan to the period's end", async () => {
    const org = await subscriber("pro");
    const { id, phases } = await stripe().subscriptionSchedules.create({ from_subscription: org.id });
    await stripe().subscriptionSchedules.update(id, {
      phases: [
        { start_date: phases[0].start_date, end_date: org.renewal, items: [{ price: org.item.price.id }] },
        { items: [{ price: await monthly("starter") }] },
      ],
    });
    await stack.settle();
    expect((await shown(org)).next_change).toEqual({
      at: iso(org.renewal),
      plan: "starter",
      interval: "month",
      addons: {},
    });
    await expectChangeAt(org, org.renewal, "pro", "starter");
    const grants = await org.grants();
    await syncOrg(org.orgId, by);
    expect(await org.grants()).toEqual(grants);
  });
});

describe("what a subscription gives", () => {
  test("a declined upgrade changes nothing", async () => {
    const org = await subscriber("starter");
    const grants = await org.grants();
    await submit(await openPortal(org.orgId), { card: "4000 0000 0000 0341" });
    await org.update({
      items: [{ id: org.item.id, price: await monthly("pro") }],
      payment_behavior: "pending_if_incomplete",
      proration_behavior: "always_invoice",
    });
    expect(await org.grants()).toEqual(grants);
    expect(await shown(org)).toMatchObject({ plan: "starter", awaiting_payment: true });
  });

  test("plan and add-on items resolve alike in either order", async () => {
    const org = await subscriber("starter");
    await org.update({ items: [{ price: await monthly("extra_seats"), quantity: 3 }] });
    expect(await seats(org)).toBe(8);
    await org.update({ items: [{ id: org.item.id, deleted: true }, { price: org.item.price.id }] });
    expect((await org.subscription()).items.data.map(({ quantity }) => quantity)).toEqual([3, 1]);
    expect(await seats(org)).toBe(8);
    expect(await shown(org)).toMatchObject({ plan: "starter", addons: { extra_seats: 3 } });
  });

  test("of two live subscriptions the better counts once, and the other is there when it ends", async () => {
    const org = await subscriber("starter");
    const addon = await monthly("extra_seats");
    await org.update({ items: [{ price: addon, quantity: 3 }] });
    const items = [{ price: await monthly("pro") }, { price: addon, quantity: 1 }];
    const better = await stripe().subscriptions.create({ customer: org.stripeCustomerId, items });
    await stack.settle();
    expect([await org.plan(), await seats(org)]).toEqual(["pro", 16]);
    await stripe().subscriptions.cancel(better.id);
    await stack.settle();
    expect([await org.plan(), await seats(org)]).toEqual(["starter", 8]);
  });

  test("a moved lookup key changes no plan, and a price that we do not know raises one alert", async () => {
    const org = await subscriber("starter");
    const grants = await org.grants();
    const { product, lookup_key } = org.item.price;
    const stranger = await stripe().prices.create({
      product,
      lookup_key,
      transfer_lookup_key: true,
      currency: "usd",
      unit_amount: 25_00,
      recurring: { interval: "month" },
    });
    expect(await syncOrg(org.orgId, by)).toBe("written");

    await org.update({ items: [{ id: org.item.id, price: stranger.id }] });

    expect(await syncOrg(org.orgId, by)).toBe("unmapped");
    expect(await org.grants()).toEqual(grants);
    expect(await stack.sql("select message from alerts where org_id = $1", [org.orgId])).toEqual([
      { message: expect.stringContaining(stranger.id) },
    ]);
  });

  test("beside a price that we do not know, a cancelled subscription still ends, and it is logged", async () => {
    const org = await subscriber("pro");
    const { product, currency } = org.item.price;
    const stranger = await stripe().prices.create({
      product,
      currency,
      unit_amount: 1_00,
      recurring: { interval: "month" },
    });
    await stack.fault("webhooks", "down");
    await stripe().subscriptions.create({ customer: org.stripeCustomerId, items: [{ price: stranger.id }] });
    await stripe().subscriptions.cancel(org.id);
    const logged = vi.spyOn(console, "error").mockImplementationOnce(() => {});

    expect(await syncOrg(org.orgId, by)).toBe("unmapped");

    expect([await org.plan(), await shown(org)]).toEqual(["free", null]);
    expect(JSON.parse(logged.mock.calls[0][0])).toMatchObject({ orgId: org.orgId, grantsEnded: 1 });
    logged.mockRestore();
  });

  test("a member reads their org's subscription, and no other's", async () => {
    const [mine, theirs] = [await subscriber("starter"), await subscriber("pro")];
    const member = await stack.asUser(mine);
    expect(await currentSubscription(member, mine.orgId)).toMatchObject({ plan: "starter", has_card: true });
    expect(await currentSubscription(member, theirs.orgId)).toBeNull();
  });
});
