import { setTimeout as sleep } from "node:timers/promises";
import Stripe from "stripe";
import { afterEach, describe, expect, test, vi } from "vitest";
import {
  confirmChange,
  quoteChange,
  recentInvoices,
  setOverage,
  setTopUp,
  startCheckout,
  stopTopUp,
  syncOrg,
} from "@/lib/billing";
import { topUp } from "@/lib/billing/top-ups/run";
import { digestOf, termsOnSale } from "@/lib/billing/top-ups/terms";
import { stripe } from "@/lib/clients/stripe";
import {
  consume,
  currentCatalog,
  limit,
  release,
  reserve,
  setBudget,
  setSuspended,
  settle,
} from "@/lib/entitlements";
import { flushChecks } from "@/lib/entitlements/check-log";
import { pushCatalog } from "@/lib/operator/catalog/push";
import { deleteOrg } from "@/lib/orgs/delete";
import { pricing } from "../support/example";
import { addMember, userId } from "../support/people";
import { serviceApi } from "../support/service-api";
import { useStack } from "../support/stack";
import { signedIn } from "../support/visitor";
import { by, submit } from "./buyer";
import { alertsOf, driftOf, eventsOf, lifetime } from "./shop";
import { DECLINED_CARD, GOOD_CARD, topUpsFor } from "./top-up-buyer";

// Free has 1,000 calls a month and Starter 10,000. The pack is 10,000 calls for $10.
const plans = { ...pricing.plans, lifetime };
const stack = useStack({
  quick: true,
  pricing: { plans },
  endSubscriptions: true,
  startAt: "2027-04-01T00:00:00Z",
});
const service = serviceApi(stack);
const HOUR = 3_600;
const ON = { pack: "calls_10k", threshold: 200, cap: 50_00 };

afterEach(async () => {
  vi.restoreAllMocks();
  await stack.sql("delete from top_up_settings");
  await stack.sql("delete from top_ups where ended_at is null");
});

async function customer({ plan = "free", card = plan === "free" ? GOOD_CARD : "" } = {}) {
  const account = await stack.org(plan);
  const { orgId } = account;
  const topUps = topUpsFor(stack, account);
  if (card) await topUps.saveCard(card);
  return {
    ...account,
    ...topUps,
    async use(amount: number) {
      const { allowed } = await consume(orgId, "api_calls", { amount });
      await flushChecks();
      await stack.settle();
      return allowed;
    },
    left: async () => (await limit(orgId, "api_calls")).remaining,
    statuses: async () => (await topUps.invoices()).map(({ status }) => status),
    /** What was really taken from the card or the bank account. */
    charged: async () =>
      (await stripe().charges.list({ customer: await topUps.customer(), limit: 100 })).data
        .filter(({ paid, description }) => paid && !description?.startsWith("Subscription"))
        .map(({ amount }) => amount)
        .reverse(),
  };
}

async function withTopUp({ plan, card, ...choice } = {}) {
  const org = await customer({ plan, card });
  await org.setTopUp({ ...ON, ...choice });
  return org;
}

/** Takes the balance to 100 with no usage, so that nothing starts the job. */
const runLow = ({ orgId }) => service.override(orgId, "api_calls", 100);
const subjects = async (org) => (await org.topUpMails()).map(({ subject }) => subject.replace(/ \(.*/, ""));
const refusal = (work) => work.then(() => "accepted").catch((error) => error.message);

test("a pack is bought when the balance falls to the threshold, and not a unit sooner", async () => {
  const [org, other] = [await withTopUp(), await customer()];
  await org.use(799);
  await other.use(1_000);
  expect(await stack.events("tollgate/top_up.due")).toEqual([]);

  await org.use(1);
  expect([await org.left(), await org.charged()]).toEqual([10_200, [10_00]]);
  expect(await org.status()).toMatchObject({ paid: 10_00, pending: false, capped: false });
  expect(await recentInvoices(org.orgId)).toMatchObject([{ status: "paid", total: 10_00 }]);
  expect(await org.invoices()).toMatchObject([{ default_payment_method: (await org.status()).card }]);
  expect(await eventsOf(stack, org, "purchase.paid")).toMatchObject([{ kind: "pack", amount: 10_00 }]);
  expect(await stack.events("tollgate/top_up.due")).toHaveLength(1);
  expect(await driftOf(org)).toEqual([]);
});

test("only an owner turns it on, at the price that was shown, and the audit log says who", async () => {
  const org = await customer();
  const owner = await signedIn(stack, org);
  const admin = await signedIn(stack, await addMember(stack, org.orgId, "admin"));
  const shown = digestOf(termsOnSale(await currentCatalog()));
  const form = { orgId: org.orgId, capability: "api_calls", ...ON, threshold: "200", cap: "50.00", shown };
  const problem = async (changed) =>
    (await owner.submit("saveTopUp", { ...form, ...changed })).problem.detail;

  expect((await admin.submit("saveTopUp", form)).code).toBe("forbidden");
  expect(await problem({ shown: "older" })).toContain("The packs have changed");
  expect(await problem({ pack: "constructor" })).toContain("on sale for this meter");
  for (const threshold of ["10,000", "-1", "1.5", "unlimited", ""])
    expect(await problem({ threshold })).toContain("from 0 to 9,999, which is less than one pack");
  for (const cap of ["9.99", "€50", "1e9"]) expect(await problem({ cap })).toContain("an amount from $10 to");
  expect(await org.status()).toBeUndefined();

  expect((await owner.submit("saveTopUp", form)).code).toBe("ok");
  await org.use(900);
  expect((await admin.submit("turnOffTopUp", form)).code).toBe("forbidden");
  expect((await owner.submit("turnOffTopUp", form)).code).toBe("ok");
  const actor = `user:${await userId(stack, org)}`;
  expect(
    await stack.sql("select * from audit_log where org_id = $1 and subject = 'top_up_settings' order by id", [
      org.orgId,
    ]),
  ).toMatchObject([
    { action: "insert", actor, new_value: { pack: "calls_10k", price: 10_00, threshold: 200, cap: 50_00 } },
    { action: "delete", actor },
  ]);
});

test("it cannot be turned on with no card, or where there is no hard limit", async () => {
  const turnOn = async (plan) => refusal((await customer({ plan, card: "" })).setTopUp(ON));
  expect(await turnOn("free")).toContain("No card is saved");
  expect(await turnOn("pro")).toContain("no hard limit");
});

describe("what starts it", () => {
  test("a hold once it is settled, with no cron, and never one that is open or released", async () => {
    const org = await withTopUp();
    const hold = () => reserve(org.orgId, "api_calls", { amount: 900 });
    const failed = await hold();
    await topUp(org.orgId, by);
    await release(org.orgId, failed.id);
    expect(await org.invoices()).toEqual([]);

    await settle(org.orgId, (await hold()).id, 850);
    await expect.poll(org.left, { timeout: 30_000 }).toBe(10_150);
    await stack.settle();
  });

  test("a call that open holds leave no room for, but only once while nothing is spent", async () => {
    const org = await withTopUp();
    for (const amount of [1_000, 10_000]) {
      expect((await reserve(org.orgId, "api_calls", { amount, ttlSeconds: HOUR })).allowed).toBe(true);
      expect(await org.use(1)).toBe(false);
      await stack.advance(60);
    }
    expect(await org.charged()).toEqual([10_00]);
  });

  test("a call too big for the balance, but one that no pack can pay for buys only one", async () => {
    const org = await withTopUp();
    expect((await consume(org.orgId, "api_calls", { amount: 5_000 })).allowed).toBe(false);
    await expect.poll(org.left, { timeout: 15_000 }).toBe(11_000);
    await stack.settle();
    expect(await org.use(5_000)).toBe(true);
    for (let tries = 0; tries < 3; tries++) {
      await stack.advance(60);
      expect(await org.use(1_000_000)).toBe(false);
    }
    expect(await org.charged()).toEqual([10_00, 10_00]);
  });

  test("the balance without pay-as-you-go's room, so that packs are spent first", async () => {
    const org = await withTopUp({ plan: "starter" });
    await setOverage({ orgId: org.orgId, capability: "api_calls", cap: 100_00, by });
    await org.use(9_900);
    await org.use(5_000);
    expect(await org.charged()).toEqual([10_00]);
    expect(await stack.sql("select from overage_periods where org_id = $1", [org.orgId])).toEqual([]);
  });

  test("not a budget's refusal, a soft or unlimited meter, or a suspension", async () => {
    const org = await withTopUp();
    const { orgId } = org;
    const member = await userId(stack, org);
    await setBudget({ orgId, capability: "api_calls", userId: member, limit: 10, reason: "Test", by });
    expect((await consume(orgId, "api_calls", { amount: 11, userId: member })).problem.code).toBe(
      "budget_reached",
    );
    await flushChecks();
    for (const value of [{ limit: 1_000, soft: true }, "unlimited"]) {
      await service.override(orgId, "api_calls", value);
      await org.use(2_000);
    }
    await setSuspended({ orgId, suspended: true, reason: "Spam", by });
    await stack.job("sweep-top-ups");
    expect(await org.invoices()).toEqual([]);
  });
});

test("twenty jobs at once buy one pack, and the cap holds when it is lowered or top-up is turned off and on", async () => {
  const org = await withTopUp({ cap: 35_00 });
  const { orgId } = org;
  await runLow(org);
  await Promise.all(Array.from({ length: 20 }, () => topUp(orgId, by)));
  await org.use(10_000);
  expect(await org.charged()).toEqual([10_00, 10_00]);

  await stack.fault("stripe", "down");
  await setTopUp({ orgId, capability: "api_calls", threshold: 200, cap: 29_99, by });
  await stack.fault("stripe", "ok");
  await org.use(10_000);
  await stopTopUp({ orgId, capability: "api_calls", by });
  await org.setTopUp({ ...ON, cap: 29_99 });
  expect(await org.use(100)).toBe(true);
  expect(await org.statuses()).toEqual(["paid", "paid"]);
  expect(await org.status()).toMatchObject({ capped: true, paid: 20_00 });
  const [mail, ...others] = await org.topUpMails();
  expect(others).toEqual([]);
  expect(mail.text).toMatch(/cost \$20 this month.*cap of \$29\.99.*May 1, 2027/s);
  expect((await stack.mail(org.email)).at(-1).text).toContain("More will be refused");

  await stack.advanceTo("2027-05-01T00:13:00Z");
  expect(await org.status()).toMatchObject({ capped: false, paid: 10_00 });
});

test("a cap that is lowered while the invoice is being made stops the charge", async () => {
  const org = await withTopUp();
  await org.use(900);
  const { invoices } = stripe();
  const finalize = invoices.finalizeInvoice.bind(invoices);
  vi.spyOn(invoices, "finalizeInvoice").mockImplementationOnce(async (...params) => {
    await setTopUp({ orgId: org.orgId, capability: "api_calls", threshold: 200, cap: 10_00, by });
    return finalize(...params);
  });
  await stack.sql("update packs set spent = amount where org_id = $1", [org.orgId]);
  await topUp(org.orgId, by);
  expect(await org.statuses()).toEqual(["paid", "void"]);
});

describe("it is charged once", () => {
  const STEPS = [
    ["invoices", "create"],
    ["invoiceItems", "create"],
    ["invoices", "finalizeInvoice"],
    ["invoices", "pay"],
  ];

  /** Starts a top-up whose process stops once Stripe has done this step. Returns what would wake it again. */
  async function dieAfter(org, [resource, method]) {
    const real = stripe()[resource][method].bind(stripe()[resource]);
    let running: Promise<void>;
    const wake = await new Promise((died) => {
      vi.spyOn(stripe()[resource], method).mockImplementationOnce(async (...params) => {
        const reply = await real(...params);
        await new Promise(died);
        return reply;
      });
      running = topUp(org.orgId, by);
    });
    vi.restoreAllMocks();
    return () => Promise.all([wake(), running]);
  }

  test("when its process dies after any request, and is noticed only after Stripe has forgotten its keys", async () => {
    const dead = [];
    for (const step of STEPS) dead.push({ step, org: await withTopUp() });
    await stack.fault("webhooks", "down");
    for (const each of dead) {
      await runLow(each.org);
      each.wake = await dieAfter(each.org, each.step);
    }
    await stack.advance(25 * HOUR);
    await stack.fault("webhooks", "ok");
    await stack.settle();

    for (const { org, step, wake } of dead) {
      // It was only frozen, and carries on.
      await wake();
      expect([await org.charged(), await org.left()], step.join(".")).toEqual([[10_00], 10_100]);
      expect((await org.statuses()).filter((status) => status !== "void")).toEqual(["paid"]);
      expect(
        (await stripe().invoiceItems.list({ customer: await org.customer(), pending: true })).data,
      ).toEqual([]);
      expect(await org.topUpMails()).toEqual([]);
    }
  });

  test("when Stripe takes the money and answers 500", async () => {
    const org = await withTopUp();
    const { invoices } = stripe();
    const pay = invoices.pay.bind(invoices);
    vi.spyOn(invoices, "pay").mockImplementationOnce(async (...params) => {
      await pay(...params);
      throw new Stripe.errors.StripeAPIError({ statusCode: 500 });
    });
    await runLow(org);
    await topUp(org.orgId, by);
    await stack.settle();
    expect([await org.charged(), await org.left()]).toEqual([[10_00], 10_100]);
  });

  test("when its draft is emptied under a slow process, which then finalises it for $0", async () => {
    const org = await withTopUp();
    await runLow(org);
    const { invoices, invoiceItems } = stripe();
    const finalize = invoices.finalizeInvoice.bind(invoices);
    vi.spyOn(invoices, "finalizeInvoice").mockImplementationOnce(async (invoice, params) => {
      await invoiceItems.del((await invoiceItems.list({ invoice })).data[0].id);
      return finalize(invoice, params);
    });
    await topUp(org.orgId, by);
    await stack.settle();
    expect((await org.invoices()).map(({ total }) => total)).toEqual([0, 10_00]);
    expect([await org.charged(), await org.left()]).toEqual([[10_00], 10_100]);
    expect(await eventsOf(stack, org, "purchase.paid")).toMatchObject([{ amount: 10_00 }]);
    expect(await recentInvoices(org.orgId)).toMatchObject([{ total: 10_00 }]);
  });

  test("when its invoice is paid but Stripe lists no payment, which is reported and starts no loop", async () => {
    const org = await withTopUp();
    await runLow(org);
    await stack.fault("webhooks", "down");
    const { paymentIntents } = stripe();
    const list = paymentIntents.list.bind(paymentIntents);
    vi.spyOn(paymentIntents, "list").mockImplementation((params) => list({ ...params, created: { lt: 1 } }));
    await topUp(org.orgId, by);
    await syncOrg(org.orgId, by);
    await stack.settle();
    expect(await eventsOf(stack, org, "top_up.due")).toEqual([]);
    expect([await org.statuses(), await alertsOf(stack, org)]).toEqual([["paid"], ["top_up_stuck"]]);
  });

  test("when Stripe is down, which is reported, though not for a bank debit that is on its way", async () => {
    const [org, debited] = [await withTopUp(), await withTopUp({ card: "000123456789" })];
    await debited.use(900);
    await runLow(org);
    await stack.fault("stripe", "down");
    await expect(topUp(org.orgId, by)).rejects.toThrow();
    for (let checks = 0; checks < 3; checks++) {
      await stack.sql("update top_ups set check_at = private.now()");
      await Promise.all([org, debited].map(({ orgId }) => expect(topUp(orgId, by)).rejects.toThrow()));
    }
    await org.use(100);
    expect([await alertsOf(stack, org), await alertsOf(stack, debited)]).toEqual([["top_up_stuck"], []]);
    expect(await subjects(org)).toEqual(["API calls: automatic top-up failed"]);
    expect((await org.topUpMails())[0].text).not.toContain("Nothing was charged");
    expect((await stack.mail(org.email)).at(-1).text).toContain("More will be refused");

    await stack.fault("stripe", "ok");
    await stack.advance(15 * 60);
    await stack.settle();
    expect([await org.charged(), (await org.status()).problem]).toEqual([[10_00], null]);
  });

  test("when our own side keeps failing, which is retried ever later and then reported", async () => {
    const org = await withTopUp();
    await stack.sql("alter function approve_top_up rename to away");
    await org.use(900);
    await stack.advance(15 * 60).finally(() => stack.sql("alter function away rename to approve_top_up"));
    await stack.settle();
    expect(await alertsOf(stack, org)).toEqual(["top_up_failing"]);
    expect(await subjects(org)).toEqual(["API calls: automatic top-up failed"]);
    await stack.advance(HOUR);
    expect(await org.charged()).toEqual([10_00]);
  });

  test("and reconciliation credits a paid top-up that has no pack, and ends a stuck attempt", async () => {
    const [paid, stuck] = [await withTopUp(), await withTopUp()];
    await stack.fault("webhooks", "down");
    for (const org of [paid, stuck]) await runLow(org);
    await dieAfter(paid, ["invoices", "pay"]);
    await dieAfter(stuck, ["invoices", "finalizeInvoice"]);
    expect(await driftOf(stuck, true)).toEqual([]);
    await stack.fault("jobs", "down");
    await stack.advance(2 * HOUR);

    expect((await driftOf(paid, true))[0]).toMatchObject({ kind: "pack", direction: "too_little" });
    expect(await driftOf(stuck)).toMatchObject([{ kind: "top_up", outcome: "repaired" }]);
    expect([await paid.left(), (await paid.status()).pending]).toEqual([10_100, false]);
    expect(await stuck.statuses()).toEqual(["void"]);
  });
});

describe("a card that does not pay", () => {
  test("is tried three times, spaced out, and the plan is not touched; a new card resumes it with no webhook", async () => {
    const org = await withTopUp({ plan: "starter", card: DECLINED_CARD });
    await org.use(9_900);
    await org.use(1);
    expect(await org.statuses()).toEqual(["void"]);
    expect(await subjects(org)).toEqual(["API calls: automatic top-up failed"]);
    for (const [hours, tries] of [
      [1.3, 2],
      [22, 2],
      [3, 3],
      [72, 3],
    ]) {
      await stack.advance(hours * HOUR);
      expect(await org.invoices()).toHaveLength(tries);
    }
    await stopTopUp({ orgId: org.orgId, capability: "api_calls", by });
    await org.setTopUp(ON);
    expect(await org.statuses()).toEqual(["void", "void", "void"]);
    expect(await org.status()).toMatchObject({ declines: 3, retryAt: null, paid: 0 });
    expect((await subjects(org)).slice(1)).toEqual(["API calls: automatic top-up has stopped"]);

    expect(
      await stack.sql("select status, payment_problem from subscriptions where org_id = $1", [org.orgId]),
    ).toEqual([{ status: "active", payment_problem: null }]);
    expect((await recentInvoices(org.orgId)).map(({ total }) => total)).toEqual([19_00]);
    expect([
      await eventsOf(stack, org, "payment.failed"),
      await driftOf(org),
      await alertsOf(stack, org),
    ]).toEqual([[], [], []]);

    await stack.fault("webhooks", "down");
    await org.saveCard(GOOD_CARD);
    await stack.advance(1.3 * HOUR);
    expect(await org.charged()).toEqual([10_00]);
    expect(await org.status()).toMatchObject({ declines: 0, problem: null });
  });

  test("because it asks for 3-D Secure is named as such, and a new card is tried at once", async () => {
    const org = await withTopUp({ card: "4000002760003184" });
    await org.use(900);
    expect((await org.topUpMails())[0].text).toContain("Your bank wants you to confirm");
    await org.saveCard(GOOD_CARD);
    expect(await org.statuses()).toEqual(["void", "paid"]);
  });

  test("for days, as a bank debit, gives nothing until it arrives and holds up any other attempt", async () => {
    const [good, bad] = [
      await withTopUp({ card: "000123456789" }),
      await withTopUp({ card: "000222222227" }),
    ];
    for (const org of [good, bad]) await org.use(900);
    await good.setTopUp(ON);
    await stack.advance(48 * HOUR);
    expect([await good.left(), await good.statuses(), (await good.status()).pending]).toEqual([
      100,
      ["open"],
      true,
    ]);
    expect([await recentInvoices(good.orgId), await driftOf(good)]).toEqual([[], []]);

    await stack.advance(48.2 * HOUR);
    await stack.settle();
    expect([await good.left(), await good.statuses()]).toEqual([10_100, ["paid"]]);
    expect([await bad.left(), await bad.statuses(), (await bad.status()).declines]).toEqual([
      100,
      ["void"],
      1,
    ]);
  });
});

test("credit pays first and counts against the cap; a debt is not collected with it; pending items stay pending", async () => {
  const org = await withTopUp({ plan: "starter" });
  const id = await org.customer();
  await stripe().invoiceItems.create({ customer: id, amount: 7_00, currency: "usd" });
  await stripe().customers.update(id, { balance: -14_00 });
  for (const amount of [9_900, 10_000]) await org.use(amount);
  expect([await org.charged(), await org.left(), (await org.status()).paid]).toEqual([[6_00], 10_100, 20_00]);

  await stripe().customers.update(id, { balance: 30_00 });
  await org.use(10_000);
  expect((await org.topUpMails())[0].text).toContain("unpaid balance");
  expect(await org.statuses()).toEqual(["paid", "paid"]);
  expect((await stripe().invoiceItems.list({ customer: id, pending: true })).data).toMatchObject([
    { amount: 7_00 },
  ]);
  await stripe().customers.update(id, { balance: 0 });
  await stack.settle();
  expect(await org.charged()).toEqual([6_00, 10_00]);
});

test("a top-up does not take the credit that an upgrade under way has counted on", async () => {
  const org = await withTopUp({ plan: "starter" });
  const id = await org.customer();
  await stripe().customers.update(id, { balance: -95 });
  await stack.fault("jobs", "down");
  await consume(org.orgId, "api_calls", { amount: 9_900 });
  const request = { plan: "pro", interval: "month" } as const;
  const quote = await quoteChange(org.orgId, request);

  // The top-up has drafted its invoice between the upgrade's last look at its price and its charge.
  const { subscriptions } = stripe();
  const update = subscriptions.update.bind(subscriptions);
  let toppingUp: Promise<void>;
  vi.spyOn(subscriptions, "update").mockImplementationOnce(async (...args) => {
    // It ends by sending its events, which fails with the jobs down.
    toppingUp = topUp(org.orgId, by).catch(() => {});
    await Promise.race([toppingUp, sleep(1_500)]);
    return update(...args);
  });
  await confirmChange({ orgId: org.orgId, request, ...quote, by });
  await toppingUp;
  const { data } = await stripe().invoices.list({ customer: id });
  expect(data.find(({ billing_reason }) => billing_reason === "subscription_update").amount_paid).toBe(
    quote.dueNow,
  );
  expect(await org.statuses()).toEqual(["paid"]);
});

describe("it turns itself off, and says so,", () => {
  test("after a refund or a dispute, which withdraw units as for any pack", async () => {
    const [refunded, disputed] = [await withTopUp(), await withTopUp({ card: "4000000000000259" })];
    for (const org of [refunded, disputed]) await org.use(900);
    const [{ id: charge }] = (await stripe().charges.list({ customer: await refunded.customer() })).data;
    await stripe().refunds.create({ charge, amount: 2_50 });
    await stack.settle();
    expect([await refunded.left(), await disputed.left()]).toEqual([7_600, 100]);
    for (const org of [refunded, disputed]) {
      expect([await org.status(), await org.charged()]).toEqual([undefined, [10_00]]);
      expect(await subjects(org)).toEqual(["API calls: automatic top-up was turned off"]);
    }
    const [{ id: won }] = (await stripe().charges.list({ customer: await disputed.customer() })).data;
    await submit(`${stack.state.stripeUrl}/payment/${won}`, { action: "won" });
    await stack.settle();
    expect(await disputed.left()).toBe(10_100);
  });

  test("when a plan's payment is refunded or disputed, whether or not that lowers the balance", async () => {
    const [forLife, refunded, disputed] = [
      await customer(),
      await customer({ plan: "starter" }),
      await customer({ plan: "starter" }),
    ];
    const user = { id: await userId(stack, forLife), email: forLife.email };
    await submit(
      await startCheckout({ org: { id: forLife.orgId }, user, plan: "lifetime", interval: "month", by }),
    );
    await stack.settle();
    for (const org of [forLife, refunded, disputed]) {
      await org.setTopUp({ ...ON, threshold: 2_000 });
      const [{ id: charge }] = (await stripe().charges.list({ customer: await org.customer() })).data;
      if (org === disputed) await submit(`${stack.state.stripeUrl}/payment/${charge}`, { action: "dispute" });
      else await stripe().refunds.create({ charge });
      await stack.settle();
      expect([await org.status(), await org.invoices()]).toEqual([undefined, []]);
      expect((await org.topUpMails())[0].text).toContain("One of your payments was refunded or disputed");
    }
  });

  test("when the subscription ends, though the free plan is under the threshold", async () => {
    const org = await withTopUp({ plan: "starter", card: GOOD_CARD, threshold: 2_000 });
    const [{ id }] = (await stripe().subscriptions.list({ customer: await org.customer() })).data;
    await stripe().subscriptions.cancel(id);
    await stack.settle();
    expect([await org.status(), await org.invoices()]).toEqual([undefined, []]);
    expect((await org.topUpMails())[0].text).toContain("Your subscription has ended");
  });
});

test("an owner who leaves is told that their card keeps paying, though there is no subscription", async () => {
  const org = await withTopUp();
  const { email } = await addMember(stack, org.orgId, "owner");
  await stack.sql("delete from members where user_id = $1", [await userId(stack, { email })]);
  await stack.settle();
  expect((await stack.mail(email)).at(-1).text).toContain("The card on file keeps paying");
});

test("deleting the org buys nothing more", async () => {
  const org = await withTopUp();
  const id = await org.customer();
  await runLow(org);
  await deleteOrg({ orgId: org.orgId, user: { id: await userId(stack, org), email: org.email }, by });
  await stack.job("sweep-top-ups");
  expect((await stripe().invoices.list({ customer: id })).data).toEqual([]);
});

test("the mails about a limit do not say that more will be refused while a pack is on its way", async () => {
  const org = await withTopUp({ threshold: 0 });
  await org.use(1_000);
  const [{ subject, text }] = await stack.mail(org.email);
  expect(subject).toContain("your balance ran out");
  expect(text).toContain("only until its next pack is paid for");
});

test("a hundred top-ups do not hide the subscription's own invoice from a sync", async () => {
  const org = await withTopUp({ plan: "starter" });
  const id = await org.customer();
  const [{ id: charge }] = (await stripe().charges.list({ customer: id })).data;
  await stack.fault("webhooks", "down");
  for (let count = 0; count < 100; count++)
    await stripe().invoices.create({ customer: id, metadata: { tollgate_top_up: crypto.randomUUID() } });
  await stripe().refunds.create({ charge });
  await syncOrg(org.orgId, by);
  expect(await alertsOf(stack, org)).toEqual(["plan_refunded"]);
});

// These come last, because they publish.
describe("a later catalog", () => {
  const sell = (pack, more = {}) =>
    stack.publish((draft) => {
      Object.assign(draft.packs.calls_10k, pack);
      Object.assign(draft, { plans }, more);
    });

  test("never charges more than was agreed, passes on a better offer, and can end the sale", async () => {
    await sell({ expiresAfterDays: 30 });
    const org = await withTopUp();
    await sell({ price: 15_00, expiresAfterDays: 7 });
    await org.use(900);
    await sell({ price: 8_00 });
    await org.use(10_000);
    expect(await org.charged()).toEqual([10_00, 8_00]);
    const lives =
      "select extract(day from expires_at - created_at)::int as days from packs where org_id = $1";
    expect(await stack.sql(`${lives} order by created_at`, [org.orgId])).toEqual([
      { days: 30 },
      { days: null },
    ]);

    await stack.publish((draft) => Object.assign(draft, { plans, packs: {} }));
    await org.use(10_000);
    expect([await org.status(), (await org.charged()).length]).toEqual([undefined, 2]);
    expect((await org.topUpMails())[0].text).toContain("no longer sold");
  });

  test("that is cheaper is what an owner agrees to by saving the form that shows it", async () => {
    await sell({});
    const org = await withTopUp();
    const shown = digestOf(termsOnSale(await currentCatalog()));
    await sell({ price: 8_00 });
    expect(await refusal(org.setTopUp({ threshold: 200, cap: 50_00, shown }))).toContain("have changed");
    await org.setTopUp({ threshold: 200, cap: 8_00 });
    await sell({});
    await org.use(900);
    expect(await org.charged()).toEqual([8_00]);
  });

  test("with tax needs an address, counts the tax against the cap, and adds none to a price agreed without it", async () => {
    await sell({});
    const [earlier, later] = [await withTopUp(), await customer()];
    await sell({}, { tax: { behavior: "exclusive", code: "txcd_10103001" } });
    expect(await refusal(later.setTopUp(ON))).toContain("billing address");
    await earlier.use(900);
    expect((await earlier.topUpMails())[0].text).toContain("billing address");

    for (const org of [earlier, later])
      await stripe().customers.update(await org.customer(), { address: { country: "DE" } });
    expect(await refusal(later.setTopUp({ ...ON, cap: 10_00 }))).toMatch(/from \$10\.01 .* with its tax/);
    await later.setTopUp({ ...ON, cap: 11_00 });
    await later.use(900);
    expect((await later.topUpMails())[0].text).toContain("with any tax, costs more than your cap of $11");
    await later.setTopUp({ ...ON, cap: 23_00 });
    await later.use(10_000);
    const taxed = async (org) =>
      (await org.invoices()).map(({ total, total_taxes }) => [total, total_taxes[0].amount]);
    expect([await taxed(earlier), await taxed(later)]).toEqual([[[10_00, 1_60]], [[11_90, 1_90]]]);
    expect(await later.status()).toMatchObject({ capped: true, paid: 11_90 });
  });

  test("that makes a daily meter monthly is followed, though the month began before the day", async () => {
    async function resetEach(period) {
      const catalog = structuredClone(await currentCatalog());
      Object.assign(catalog.capabilities.api_calls, { period, reset: "calendar" });
      await pushCatalog(catalog, by, { redefine: true });
    }
    await sell({});
    await resetEach("day");
    const org = await withTopUp();
    // Past the first of the month, whose day and month start together.
    await stack.advance(24 * HOUR);
    await org.use(100);
    await resetEach("month");
    await stack.advance(60);
    await org.use(900);
    expect(await org.charged()).toEqual([10_00]);
  });
});
