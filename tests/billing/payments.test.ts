// Payments that fail, come late or are taken back: what the customer gets, reads and is mailed.
import { describe, expect, test } from "vitest";
import { openPortal, setOverage, startPackCheckout, syncOrg } from "@/lib/billing";
import { priceIdFor } from "@/lib/billing/prices";
import { reconcile } from "@/lib/billing/reconcile";
import { stripe } from "@/lib/clients/stripe";
import { publishEdit } from "@/lib/operator/catalog/edit";
import { serviceApi } from "../support/service-api";
import { useStack } from "../support/stack";
import { signedIn } from "../support/visitor";
import { buyer, by, submit } from "./buyer";
import { stripeBehaves } from "./changer";

const stack = useStack({ quick: true, startAt: "2027-03-01T12:00:00Z", endSubscriptions: true });
const service = serviceApi(stack);
const DAY = 86_400;
const PACK = "calls_10k";

const DECLINED = { card: "4000 0000 0000 0341" };
const NEEDS_3DS = { card: "4000 0027 6000 3184", challenge: "complete" };
const SLOW_BANK = { card: "000000000009" };
const EMPTY_BANK = { card: "000222222227" };

/** The jobs run once, on arrival. Running them at each of Stripe's retries on the way would only take longer. */
async function moveTo(second) {
  await stack.fault("jobs", "down");
  await stack.advanceTo(new Date(second * 1000).toISOString());
  await stack.fault("jobs", "ok");
  await stack.settle();
}

const reconciled = async (org) =>
  (await reconcile({ actor: "test", wait: async () => {} })).results.filter(
    ({ orgId }) => orgId === org.orgId,
  );

async function customer(plan) {
  const org = await buyer(stack, plan);
  const first = plan === "free" ? undefined : await org.subscription();
  const invoices = async () => (await stripe().invoices.list({ customer: await org.customer() })).data;
  const mails = async () => {
    await stack.settle();
    return stack.mail(org.email);
  };
  const visit = async (address) => (await (await signedIn(stack, org)).visit(address)).body;
  return {
    ...org,
    id: first?.id,
    renewal: first?.items.data[0].current_period_end,
    invoices,
    invoice: async () => (await invoices())[0],
    mails,
    subjects: async () => (await mails()).map(({ subject }) => subject.replace(/ \(Org .*/, "")),
    alerts: () => stack.sql("select kind, message from alerts where org_id = $1 order by id", [org.orgId]),
    page: async (address = "/billing") =>
      (await visit(address)).replace(/<script.*?<\/script>|<[^>]+>/gs, ""),
    html: visit,
    payWith: async (method) => submit(await openPortal(org.orgId), method),
    buyPack: async (method) =>
      submit(await startPackCheckout({ org: { id: org.orgId }, user: org, pack: PACK, by }), method),
    /** What the bank does to the newest charge, or to an earlier one. */
    async bank(action, earlier = 0) {
      const { data } = await stripe().charges.list({ customer: await org.customer() });
      await submit(`${stack.env.STRIPE_API_URL}/payment/${data[earlier].id}`, { action });
      await stack.settle();
    },
  };
}

const pathOf = (url) => url.replace(stack.env.APP_URL, "");

/** Its renewal has failed, and it is on the second day of the grace. */
async function pastDue(plan = "starter") {
  const org = await customer(plan);
  await org.payWith(DECLINED);
  await moveTo(org.renewal + DAY);
  return org;
}

/** The subscription ends and its renewal is paid afterwards, before any webhook has come. */
async function paysLate(org, day) {
  await stack.fault("webhooks", "down");
  await moveTo(org.renewal + day * DAY);
  await submit((await org.invoice()).hosted_invoice_url);
  expect((await org.invoice()).status).toBe("paid");
}

describe("a renewal that is never paid", () => {
  test("each step is mailed once, and the cancellation leaves nothing to pay", async () => {
    const org = await pastDue();
    await moveTo(org.renewal + 8 * DAY);
    expect(await org.page()).toMatch(/You are on Free\s*Your paid plan ended on/);
    await moveTo(org.renewal + 22 * DAY);
    await syncOrg(org.orgId, by);

    expect((await org.invoice()).status).toBe("void");
    expect(await org.subjects()).toEqual([
      "Your payment failed",
      "Starter is on hold",
      "Your Starter subscription was cancelled",
    ]);
    expect((await org.mails()).at(-1).text).toContain("There is nothing to pay.");
    expect([await org.alerts(), await reconciled(org)]).toEqual([[], []]);
  });

  test("a sync by release 1's code, which runs until the deploy, does not call it paid", async () => {
    const org = await pastDue();
    await stack.sql(
      `select private.announce_change(held, jsonb_populate_record(held, '{"payment_problem": null}'))
       from subscriptions held where org_id = $1`,
      [org.orgId],
    );
    const events = await stack.sql("select name from org_events where org_id = $1", [org.orgId]);
    expect(events).toContainEqual({ name: "tollgate/payment.failed" });
    expect(events).not.toContainEqual({ name: "tollgate/subscription.restored" });
  });

  test("the usage on it stays owed, and paying that buys no plan", async () => {
    const org = await customer("starter");
    await setOverage({ orgId: org.orgId, capability: "api_calls", cap: 50_00, by });
    await service.use(org.orgId, 13_000);
    await stack.settle();
    await stack.job("report-overage");
    await org.payWith(DECLINED);
    await moveTo(org.renewal + DAY);
    const renewal = await org.invoice();
    const usage = renewal.total - 19_00;
    expect(usage).toBeGreaterThan(0);
    await moveTo(org.renewal + 22 * DAY);
    await syncOrg(org.orgId, by);

    expect(await stripe().invoices.retrieve(renewal.id)).toMatchObject({
      status: "open",
      amount_remaining: usage,
    });
    expect((await org.mails()).at(-1).text).toContain(`$${usage / 100} is still to be paid`);
    expect(await org.page()).toContain(`$${usage / 100} is still to be paid`);
    await submit(renewal.hosted_invoice_url);
    await stack.settle();
    expect([await org.plan(), await org.alerts()]).toEqual(["free", []]);
  });

  test("reconciliation voids an invoice that was left payable", async () => {
    const org = await pastDue();
    await stack.fault("webhooks", "down");
    await moveTo(org.renewal + 8 * DAY);
    await stripe().subscriptions.cancel(org.id);
    await stack.sql("delete from subscriptions where org_id = $1", [org.orgId]);
    expect(await reconciled(org)).toMatchObject([{ kind: "invoice", outcome: "repaired" }]);
    expect((await org.invoice()).status).toBe("void");
  });

  test("a card that is fixed after the grace brings the plan back, with a mail", async () => {
    const org = await pastDue();
    await moveTo(org.renewal + 8 * DAY);
    await org.payWith();
    expect(await org.subjects()).toEqual(["Your payment failed", "Starter is on hold", "Starter is back"]);
    expect(await org.plan()).toBe("starter");
  });
});

describe("a payment after the cancellation", () => {
  test("on day 23 it gives the rest of its period, and reconciliation finds it", async () => {
    const org = await pastDue();
    await paysLate(org, 23);
    expect(await reconciled(org)).toContainEqual(
      expect.objectContaining({ kind: "grants", direction: "too_little", outcome: "repaired" }),
    );
    const { period } = (await org.invoice()).lines.data[0];
    const { plan, capabilities } = await org.entitlements();
    expect([plan, Date.parse(capabilities.export_csv.until) / 1000]).toEqual(["starter", period.end]);
    expect(await org.alerts()).toContainEqual(expect.objectContaining({ kind: "late_payment" }));
    expect(await reconciled(org)).toEqual([]);
    await moveTo(period.end + 1);
    expect(await org.plan()).toBe("free");
  });

  test("once its period is over, it gives as long from the day it was paid", async () => {
    const org = await pastDue();
    await paysLate(org, 35);
    await syncOrg(org.orgId, by);
    const { lines, status_transitions } = await org.invoice();
    const { start, end } = lines.data[0].period;
    const { plan, capabilities } = await org.entitlements();
    expect([plan, Date.parse(capabilities.export_csv.until) / 1000]).toEqual([
      "starter",
      status_transitions.paid_at + end - start,
    ]);

    await org.bank("refund");
    await syncOrg(org.orgId, by);
    expect(await org.plan()).toBe("free");
  });

  test("a trial that it pays for was bought after all, so the end of that month refills nothing", async () => {
    const org = await customer("free");
    await submit(await org.checkout("pro"), DECLINED);
    const renewal = (await org.subscription()).trial_end;
    await moveTo(renewal + DAY);
    await paysLate({ ...org, renewal }, 23);
    await syncOrg(org.orgId, by);
    await service.use(org.orgId, 300);
    const { resetsAt } = await service.has(org.orgId);
    await moveTo((await org.invoice()).lines.data[0].period.end + 1);
    expect(await org.plan()).toBe("free");
    expect(await service.has(org.orgId)).toMatchObject({ used: 300, resetsAt });
  });

  test("with another plan bought meanwhile, it is credited once towards that plan", async () => {
    const org = await pastDue();
    const { hosted_invoice_url } = await org.invoice();
    await stack.fault("webhooks", "down");
    await moveTo(org.renewal + 22 * DAY);
    const payer = await org.customer();
    const card = await stripe().paymentMethods.attach("pm_card_visa", { customer: payer });
    await stripe().subscriptions.create({
      customer: payer,
      items: [{ price: await priceIdFor("pro", "month") }],
      default_payment_method: card.id,
    });
    await submit(hosted_invoice_url);
    await syncOrg(org.orgId, by);
    await moveTo(org.renewal + 24 * DAY);
    await syncOrg(org.orgId, by);

    expect([await org.plan(), (await stripe().customers.retrieve(payer)).balance]).toEqual(["pro", -19_00]);
    expect((await org.mails()).at(-1).text).toContain("$19 will be taken off your next invoices");
  });
});

describe("a payment that is taken back", () => {
  test("a dispute raises an alert, and losing it ends the plan until a renewal is paid", async () => {
    const org = await customer("starter");
    await org.bank("dispute");
    expect([await org.plan(), await org.alerts()]).toMatchObject(["starter", [{ kind: "plan_disputed" }]]);
    await org.bank("lost");
    expect(await org.plan()).toBe("free");
    expect(await org.subjects()).toEqual(["Your payment was disputed"]);
    expect(await org.page()).toContain("Your payment was disputed");

    await stack.sql("update alerts set acknowledged_at = private.now()");
    await moveTo(org.renewal + DAY);
    expect(await org.plan()).toBe("starter");
    expect((await org.alerts()).map(({ kind }) => kind)).toEqual(["plan_disputed", "plan_dispute_lost"]);
  });

  test("a dispute that is won takes nothing away, and reconciliation finds one that was lost", async () => {
    const [won, lost] = [await customer("starter"), await customer("starter")];
    await won.bank("dispute");
    await won.bank("won");
    await stack.fault("webhooks", "down");
    await lost.bank("dispute");
    await lost.bank("lost");
    expect(await reconciled(lost)).toContainEqual(
      expect.objectContaining({ kind: "grants", direction: "too_much", outcome: "repaired" }),
    );
    expect([await won.plan(), await lost.plan()]).toEqual(["starter", "free"]);
    expect(await reconciled(lost)).toEqual([]);
  });

  test("a whole refund raises an alert, heard of or not, and a part of one does not", async () => {
    const org = await customer("starter");
    const [charge] = (await stripe().charges.list({ customer: org.stripeCustomerId })).data;
    await stripe().refunds.create({ charge: charge.id, amount: 5_00 });
    await stack.settle();
    expect(await org.alerts()).toEqual([]);
    await stack.fault("webhooks", "down");
    await org.bank("refund");
    await reconciled(org);
    expect([await org.plan(), await org.alerts()]).toMatchObject(["starter", [{ kind: "plan_refunded" }]]);
  });
});

describe("bank debits", () => {
  test("a first debit gives the plan while it is pending; when it bounces the org can buy again", async () => {
    const org = await customer("free");
    const back = pathOf(await submit(await org.checkout("starter", "year"), EMPTY_BANK));
    expect(await org.page(back)).toMatch(/You are on Starter.*takes a few days/);
    await org.bank("fail");

    expect([await org.plan(), await org.subscription()]).toEqual(["free", undefined]);
    expect(await org.subjects()).toEqual(["Your bank debit for Starter failed"]);
    expect(await org.page(back)).toContain("Your bank debit failed");
    await submit(await org.checkout("starter"));
    expect(await org.page(back)).toMatch(/You are on Starter.*Thank you/);
  });

  test("reconciliation finds a first debit that bounced unheard", async () => {
    const org = await customer("free");
    await submit(await org.checkout("starter", "year"), EMPTY_BANK);
    await stack.settle();
    await stack.fault("webhooks", "down");
    await org.bank("fail");
    await reconciled(org);
    expect([await org.plan(), await org.subscription()]).toEqual(["free", undefined]);
  });

  test("an overdue renewal that is then paid by debit is not called failed while that is on its way", async () => {
    const org = await pastDue();
    await submit((await org.invoice()).hosted_invoice_url, SLOW_BANK);
    await stack.settle();
    expect(await org.page()).toContain("Your bank debit is on its way");
    expect(await org.page()).not.toMatch(/failed|Update card/);
    await org.bank("succeed");
    expect(await org.subjects()).toEqual(["Your payment failed", "Your Starter subscription continues"]);
  });

  test("an upgrade whose debit bounces falls back to the plan that was paid for, to its end", async () => {
    const org = await customer("starter");
    await org.payWith(EMPTY_BANK);
    await stripe().subscriptions.update(org.id, {
      items: [{ id: (await org.subscription()).items.data[0].id, price: await priceIdFor("pro", "month") }],
      proration_behavior: "always_invoice",
    });
    await stack.settle();
    expect(await org.plan()).toBe("pro");
    await org.bank("fail");
    expect(await org.plan()).toBe("starter");
    expect(await org.mails()).toMatchObject([
      { text: expect.stringMatching(/^Your bank debit failed.*you are on Starter/s) },
    ]);

    // A card is declined at once, so Stripe runs out of retries within the period.
    await org.payWith(DECLINED);
    await moveTo(org.renewal - DAY);
    expect([await org.plan(), await org.subscription()]).toEqual(["starter", undefined]);
    expect((await org.mails()).at(-1).text).toMatch(/was cancelled.*You keep Starter until/s);
    await moveTo(org.renewal + 1);
    expect(await org.plan()).toBe("free");
  });

  test("packs are listed among the invoices, and one whose debit bounces is mailed", async () => {
    const org = await customer("free");
    await org.buyPack();
    const back = pathOf(await org.buyPack(EMPTY_BANK));
    expect(await org.page(back)).toContain("no need to pay again");
    await org.bank("fail");

    expect(await org.subjects()).toEqual([expect.stringMatching(/^Your bank debit for .* failed$/)]);
    expect(await org.page(back)).toContain("Your bank debit failed");
    expect(await org.page(back)).not.toContain("no need to pay again");
    expect(await org.page()).toMatch(/Invoices.*\$\d+failed.*\$\d+paid/);
  });
});

describe("a renewal that is not charged", () => {
  test("one that needs 3-D Secure says so, and links to where it is confirmed", async () => {
    const org = await customer("starter");
    await org.payWith(NEEDS_3DS);
    await moveTo(org.renewal + DAY);
    const [mail] = await org.mails();
    expect(mail.subject).toMatch(/^Your bank needs you to confirm a payment/);
    expect(mail.text + (await org.page())).not.toMatch(/failed/i);

    const browser = await signedIn(stack, org);
    const { location } = await browser.get(pathOf(mail.text.match(/http\S+/)[0]));
    expect(location).toBe((await org.invoice()).hosted_invoice_url);
    await submit(location, { challenge: "complete" });
    expect((await org.subjects()).slice(1)).toEqual(["Your Starter subscription continues"]);
  });

  test("the hour as a draft is no trouble; one that cannot be finalised has the usual grace, and an alert", async () => {
    const org = await customer("starter");
    const address = { country: "US", postal_code: "94103" };
    await stripe().customers.update(org.stripeCustomerId, { address });
    await stripe().subscriptions.update(org.id, { automatic_tax: { enabled: true } });
    await stripeBehaves(stack, { noAddressTurnsTaxOff: false });
    await stripe().customers.update(org.stripeCustomerId, {
      address: "",
      tax: { validate_location: "deferred" },
    });
    await moveTo(org.renewal + 1_800);
    expect((await org.invoice()).status).toBe("draft");
    expect([(await org.entitlements()).capabilities.export_csv.until, await org.mails()]).toEqual([null, []]);

    await moveTo(org.renewal + 6 * DAY);
    expect([await org.plan(), await org.alerts()]).toMatchObject(["starter", [{ kind: "invoice_stuck" }]]);
    await moveTo(org.renewal + 7 * DAY + 1);
    expect([(await org.subscription()).status, await org.plan()]).toEqual(["active", "free"]);
    expect(await reconciled(org)).toEqual([]);

    await stripe().customers.update(org.stripeCustomerId, { address });
    await stripe().invoices.pay((await org.invoice()).id);
    expect(await org.subjects()).toEqual([
      "We could not issue your invoice",
      "Starter is on hold",
      "Starter is back",
    ]);
  });
});

describe("trials and free months", () => {
  test("a payer with a free month is a subscriber, and pay-as-you-go goes on", async () => {
    const org = await customer("starter");
    await setOverage({ orgId: org.orgId, capability: "api_calls", cap: 50_00, by });
    await stack.advance(60);
    const trial_end = org.renewal + 5 * DAY;
    await stripe().subscriptions.update(org.id, { trial_end, proration_behavior: "none" });
    await stack.settle();

    expect((await service.use(org.orgId, 10_500)).status).toBe(200);
    expect((await org.entitlements()).capabilities.export_csv.source).toBe("plan");
    await moveTo(trial_end - DAY);
    const plan = (await org.page()).match(/^.*?Manage billing/s)[0];
    expect(plan).toContain("free of charge until");
    expect(plan + (await org.subjects())).not.toMatch(/trial|first payment/i);
    expect(await reconciled(org)).toEqual([]);
  });

  test("a trial that ends unbought is mailed once, and one that is bought is not", async () => {
    const [leaves, stays] = [await customer("free"), await customer("free")];
    for (const org of [leaves, stays]) await submit(await org.checkout("pro"));
    const { id, trial_end } = await leaves.subscription();
    await stripe().subscriptions.update(id, { cancel_at_period_end: true });
    await moveTo(trial_end - DAY);
    await moveTo(trial_end + DAY);
    const reminder = expect.stringMatching(/^Your Pro trial ends on/);
    expect(await leaves.subjects()).toEqual([reminder, "Your Pro trial has ended"]);
    expect(await stays.subjects()).toEqual([reminder]);
  });
});

describe("the page that Checkout returns to", () => {
  test("it thanks nobody who has bought nothing", async () => {
    for (const plan of ["free", "starter"]) {
      const page = await (await customer(plan)).page("/billing/return");
      expect(page).toContain("There is no new purchase");
      expect(page).not.toContain("Thank you");
    }
  });

  test("it confirms a lesser plan that is bought while a late payment's time runs", async () => {
    const org = await pastDue("pro");
    await paysLate(org, 23);
    await syncOrg(org.orgId, by);
    expect(await org.page()).toContain("A new subscription is charged from the day that it is bought");
    // A payment in the very second that a subscription starts is credited to it instead.
    await stack.advance(60);
    const page = await org.page(pathOf(await submit(await org.checkout("starter"))));
    expect(page).toMatch(/You have subscribed to Starter.*Thank you/);
    expect(await org.plan()).toBe("pro");
  });

  test("it confirms a plan that left the catalog during Checkout", async () => {
    const org = await customer("free");
    const version = async () => (await stack.sql("select max(id)::int as id from catalog_versions"))[0].id;
    const before = await version();
    await stack.publish(({ plans }) => {
      plans.studio = { ...plans.starter, name: "Studio", price: { month: 29_00 } };
    });
    const checkout = await org.checkout("studio");
    await publishEdit({ edit: { type: "rollback", version: before }, base: await version() }, by);
    expect(await org.page(pathOf(await submit(checkout)))).toMatch(/You are on Studio.*Thank you/);
  });
});

test("a sync of a subscriber takes five requests to Stripe, and three without a subscription", async () => {
  const [paying, browsing] = [await customer("starter"), await customer("free")];
  await browsing.checkout("starter");
  await stack.settle();
  const costs = [];
  for (const { orgId } of [paying, browsing]) {
    const before = (await stack.requests()).stripe;
    await syncOrg(orgId, by);
    costs.push((await stack.requests()).stripe - before);
  }
  expect(costs).toEqual([5, 3]);
});
