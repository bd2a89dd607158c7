import { afterEach, expect, test, vi } from "vitest";
import { pressure } from "@/components/entitlements/pressure";
import { livePacks, startPackCheckout, syncOrg } from "@/lib/billing";
import { unitsWithdrawn } from "@/lib/billing/packs/payments";
import { publishCatalog } from "@/lib/billing/publish";
import { reconcile } from "@/lib/billing/reconcile";
import { stripe } from "@/lib/clients/stripe";
import { consume, currentCatalog, setSuspended } from "@/lib/entitlements";
import { operator } from "../support/operator";
import { serviceApi } from "../support/service-api";
import { useStack } from "../support/stack";
import { signedIn } from "../support/visitor";
import { buyer, by, submit } from "./buyer";

const stack = useStack({ quick: true });
const service = serviceApi(stack);
afterEach(() => vi.restoreAllMocks());

const CARD = "4242424242424242";
const DAY = 86_400;
const FREE = 1_000;

const checkout = ({ orgId, email }, pack = "calls_10k") =>
  startPackCheckout({ org: { id: orgId }, user: { email }, pack, by });
const left = async ({ orgId }) => (await service.has(orgId)).remaining;
const packs = ({ orgId }) =>
  stack.sql("select amount::int, remaining::int, shortfall::int from packs where org_id = $1", [orgId]);
const run = () => reconcile({ actor: "test", wait: async () => {} });

/** An org that has been through a pack's Checkout. */
async function bought({ card = CARD, plan = "free" } = {}) {
  const org = await buyer(stack, plan);
  const back = await submit(await checkout(org), { card });
  await stack.settle();
  const [charge] = (await stripe().charges.list({ customer: await org.customer() })).data;
  return { ...org, back: back.replace(stack.state.appUrl, ""), charge: charge.id };
}

async function refund({ charge }, amount?: number) {
  await stripe().refunds.create({ charge, amount });
  await stack.settle();
}

/** Presses a button on the payment's page. */
async function decide({ charge }, action) {
  expect(await submit(`${stack.state.stripeUrl}/payment/${charge}`, { action })).toBeTruthy();
  await stack.settle();
}

async function eventsOf(org, type) {
  const customer = await org.customer();
  return (await stripe().events.list({ type })).data.filter(({ data }) => data.object.customer === customer);
}

async function deliver(event) {
  const payload = JSON.stringify(event);
  const secret = stack.env.STRIPE_WEBHOOK_SECRET;
  const headers = { "stripe-signature": stripe().webhooks.generateTestHeaderString({ payload, secret }) };
  return (await stack.api("/api/webhooks/stripe", { body: payload, headers })).status;
}

test("ten deliveries, a second event for the payment and a retry after a crash credit it once", async () => {
  await stack.fault("webhooks", "down");
  const org = await bought();
  const [event] = await eventsOf(org, "checkout.session.completed");
  expect(await left(org)).toBe(FREE);

  // The first attempt dies after it has credited the pack.
  await stack.sql("alter function apply_billing rename to away");
  expect(await deliver(event).finally(() => stack.sql("alter function away rename to apply_billing"))).toBe(
    500,
  );
  expect(await packs(org)).toHaveLength(1);

  const second = { ...event, id: "evt_second", type: "checkout.session.async_payment_succeeded" };
  expect(await Promise.all([...Array(10).fill(event), second].map(deliver))).toEqual(Array(11).fill(200));
  expect(await packs(org)).toEqual([{ amount: 10_000, remaining: 10_000, shortfall: 0 }]);
  expect(await left(org)).toBe(FREE + 10_000);
  const log = "select actor, cause from audit_log where org_id = $1 and subject = 'packs'";
  expect(await stack.sql(log, [org.orgId])).toEqual([{ actor: "stripe", cause: event.id }]);
});

test("with webhooks down, each of two purchases is there on the page that Checkout returns to", async () => {
  await stack.fault("webhooks", "down");
  const org = await bought();
  const browser = await signedIn(stack, org);
  expect((await browser.visit(org.back)).body).toContain("You have bought 10,000 API calls");
  const again = await submit(
    (await browser.submit("buyPack", { orgId: org.orgId, pack: "calls_10k" })).location,
  );
  expect((await browser.visit(again.replace(stack.state.appUrl, ""))).body).toContain("21,000 left");
});

test("20% and then 50% refunded leaves half, in whichever order the events come", async () => {
  for (const order of ["oldest first", "newest first"]) {
    const org = await bought();
    await stack.fault("webhooks", "down");
    await refund(org, 2_00);
    await refund(org, 3_00);
    const events = await eventsOf(org, "charge.refunded");
    expect(events.map(({ data }) => data.object.amount_refunded)).toEqual([5_00, 2_00]);
    for (const event of order === "newest first" ? events : events.toReversed()) await deliver(event);
    expect(await left(org), order).toBe(FREE + 5_000);
    await stack.clearFaults();
  }
});

test("a refund of spent units leaves 0, records the shortfall and raises one alert", async () => {
  const org = await bought();
  // Not yet in the ledger when the refund is heard of.
  expect((await consume(org.orgId, "api_calls", { amount: FREE + 7_000 })).allowed).toBe(true);
  await refund(org, 5_00);
  await syncOrg(org.orgId, by);
  expect(await packs(org)).toEqual([{ amount: 10_000, remaining: 0, shortfall: 2_000 }]);
  expect((await service.use(org.orgId, 1)).status).toBe(402);
  expect(await stack.sql("select kind, message from alerts where org_id = $1", [org.orgId])).toEqual([
    { kind: "pack_shortfall", message: expect.stringContaining("2000 units of api_calls") },
  ]);
});

test("disputed, won, refunded: 0, full, 0; and a dispute that is lost stays at 0", async () => {
  const org = await bought();
  await decide(org, "dispute");
  expect(await left(org)).toBe(FREE);
  await expect(refund(org)).rejects.toMatchObject({ code: "charge_disputed" });
  const [{ id }] = (await stripe().disputes.list({ charge: org.charge })).data;
  await stripe().disputes.update(id, { evidence: { uncategorized_text: "winning_evidence" } });
  await stack.settle();
  expect(await left(org)).toBe(FREE + 10_000);
  await refund(org);
  expect(await left(org)).toBe(FREE);

  const loser = await bought({ card: "4000 0000 0000 0259" });
  await decide(loser, "lost");
  expect(await packs(loser)).toEqual([{ amount: 10_000, remaining: 0, shortfall: 0 }]);
});

test.each([
  [10, 1, [], 3],
  [10 ** 15, 2, [], 666_666_666_666_666],
  [10, 1, [{ amount: 3, status: "lost" }], 10],
  [10, 0, [{ amount: 3, status: "warning_needs_response" }], 0],
])("of %d units for 3 cents, with %d refunded and disputes %j, %d go", (units, refunded, disputes, gone) => {
  expect(unitsWithdrawn(units, { amount: 3, amount_refunded: refunded }, disputes)).toBe(gone);
});

test("a slow sync that read the payment whole does not undo its refund", async () => {
  const org = await bought();
  const { sessions } = stripe().checkout;
  const list = sessions.list.bind(sessions);
  vi.spyOn(sessions, "list").mockImplementationOnce((params) => ({
    async autoPagingToArray(options) {
      const stale = await list(params).autoPagingToArray(options);
      await refund(org);
      return stale;
    },
  }));
  await syncOrg(org.orgId, by);
  expect(await left(org)).toBe(FREE);
});

test("reconciliation heals a purchase, a refund and a dispute whose webhooks were lost", async () => {
  const [refunded, disputed] = [await bought(), await bought()];
  await stack.fault("webhooks", "down");
  const unheard = await bought();
  await refund(refunded, 2_50);
  await decide(disputed, "dispute");

  const { results } = await run();
  const found = results.map(({ orgId, kind, direction, outcome }) => [orgId, kind, direction, outcome]);
  expect(found.sort()).toEqual(
    [
      [unheard.orgId, "pack", "too_little", "repaired"],
      [disputed.orgId, "pack", "too_much", "repaired"],
      [refunded.orgId, "pack", "too_much", "repaired"],
    ].sort(),
  );
  expect(await Promise.all([unheard, refunded, disputed].map(left))).toEqual([11_000, 8_500, 1_000]);

  const [sessions, disputes] = [
    vi.spyOn(stripe().checkout.sessions, "list"),
    vi.spyOn(stripe().disputes, "list"),
  ];
  expect((await run()).results).toEqual([]);
  // Disputes are listed once for plans, and once for packs.
  expect([sessions.mock.calls.length, disputes.mock.calls.length]).toEqual([1, 2]);
});

test("a pack outlives an upgrade, a cancellation and its Stripe customer, and can still be refunded", async () => {
  const org = await bought();
  await service.use(org.orgId, FREE + 10_000 - 600);
  expect(pressure(await service.has(org.orgId))).toMatchObject({ extra: 600, near: true, full: false });
  expect((await service.use(org.orgId, 601)).body).toMatchObject({
    detail: expect.stringMatching(/used 10,400 of 11,000, counting packs.*buy a pack/),
    remaining: 600,
    upgradeUrl: expect.stringContaining("plan=starter"),
  });

  await stack.advance(60);
  await submit(await org.checkout("starter"));
  await stack.settle();
  expect(await left(org)).toBe(10_000 + 600);
  await stripe().customers.del(await org.customer());
  await stack.settle();
  expect([await org.plan(), await left(org)]).toEqual(["free", FREE + 600]);

  await checkout(org);
  await refund(org, 1);
  expect(await left(org)).toBe(FREE + 590);
});

test("a pack is credited while the subscription has a price that the catalog lacks", async () => {
  const org = await buyer(stack, "starter");
  const { id, items } = await org.subscription();
  const custom = {
    currency: "usd",
    unit_amount: 1,
    recurring: { interval: "month" },
    product_data: { name: "X" },
  };
  const price = (await stripe().prices.create(custom)).id;
  await stripe().subscriptions.update(id, { items: [{ id: items.data[0].id, price }] });
  await submit(await checkout(org));
  expect(await syncOrg(org.orgId, by)).toBe("unmapped");
  expect(await left(org)).toBe(20_000);
  await stripe().subscriptions.cancel(id);
});

test("no pack comes of a declined card, an unknown key, a suspended org or a deleted one", async () => {
  const org = await buyer(stack, "free");
  const page = await checkout(org);
  expect(await submit(page, { card: "4000000000000002" })).toBeNull();
  await expect(checkout(org, "constructor")).rejects.toThrow("not for sale");
  await setSuspended({ orgId: org.orgId, suspended: true, reason: "A test", by });
  await expect(checkout(org)).rejects.toThrow("suspended");
  expect(await packs(org)).toEqual([]);

  await setSuspended({ orgId: org.orgId, suspended: false, reason: "A test", by });
  const [{ name }] = await stack.sql("select name from orgs where id = $1", [org.orgId]);
  const browser = await signedIn(stack, org);
  expect((await browser.submit("removeOrg", { orgId: org.orgId, confirmation: name })).code).toBe("ok");
  expect(await (await fetch(page)).text()).toContain("This checkout has expired");
});

test("an operator grants a pack, and the audit log says who and why", async () => {
  const { orgId } = await stack.org("free");
  const support = await operator(stack);
  const browser = await signedIn(stack, support);
  const grant = {
    orgId,
    capability: "api_calls",
    amount: "500",
    until: "2099-01-01",
    reason: "<b>Outage</b>",
  };
  for (const wrong of [
    { amount: "1.5" },
    { until: "2001-01-01" },
    { capability: "seats" },
    { reason: " " },
  ]) {
    const { problem } = await browser.submit("grantCustomerPack", { ...grant, ...wrong });
    expect(problem.field).toBe(Object.keys(wrong)[0]);
  }
  expect((await browser.submit("grantCustomerPack", grant)).code).toBe("ok");
  expect(await left({ orgId })).toBe(FREE + 500);
  const log = "select actor from audit_log where org_id = $1 and subject = 'packs'";
  expect(await stack.sql(log, [orgId])).toEqual([{ actor: `operator:${support.id}` }]);
  const { body } = await browser.visit(`/admin/customers/${orgId}`);
  expect(body).toContain("granted a pack of API calls");
  expect(body).toContain("&lt;b&gt;Outage&lt;/b&gt;");
});

test("a bank debit is credited only when it succeeds, on the terms of the day it was bought", async () => {
  const catalog = await currentCatalog();
  const sell = (terms) =>
    publishCatalog({ ...catalog, packs: { calls_10k: { ...catalog.packs.calls_10k, ...terms } } }, by);
  await sell({ amount: 700, expiresAfterDays: 2 });
  const [paid, failed] = [await bought({ card: "000123456789" }), await bought({ card: "000222222227" })];
  await sell({ amount: 1 });
  const [{ data }] = await eventsOf(paid, "checkout.session.completed");
  expect(data.object).toMatchObject({ status: "complete", payment_status: "unpaid" });
  expect((await (await signedIn(stack, paid)).visit(paid.back)).body).toContain(
    "No payment has reached us yet",
  );
  expect(await left(paid)).toBe(FREE);

  await stack.advance(4 * DAY + 60);
  await syncOrg(failed.orgId, by);
  expect(await eventsOf(failed, "checkout.session.async_payment_failed")).toHaveLength(1);
  expect([await left(paid), await left(failed)]).toEqual([FREE + 700, FREE]);
  expect(await livePacks(paid.orgId)).toHaveLength(1);
  await stack.advance(2 * DAY);
  expect([await left(paid), await livePacks(paid.orgId)]).toEqual([FREE, []]);
});
