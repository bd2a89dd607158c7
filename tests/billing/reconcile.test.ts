import { execFile } from "node:child_process";
import { promisify } from "node:util";
import Stripe from "stripe";
import { afterEach, describe, expect, test, vi } from "vitest";
import { openPortal, syncOrg } from "@/lib/billing";
import { ensureCustomer } from "@/lib/billing/customer";
import { priceIdFor } from "@/lib/billing/prices";
import { reconcile } from "@/lib/billing/reconcile";
import { WEBHOOK_WAIT_MS } from "@/lib/billing/reconcile/confirm";
import { directionOf } from "@/lib/billing/reconcile/difference";
import { reasonToHoldDowngrades } from "@/lib/billing/reconcile/repair";
import { redis } from "@/lib/clients/redis";
import { stripe } from "@/lib/clients/stripe";
import { refreshOrg } from "@/lib/entitlements/snapshot-cache";
import { debit } from "@/lib/metering/calls";
import { stateKey } from "@/lib/metering/keys";
import { mailAlerts } from "@/lib/notifications/alerts";
import { serviceApi } from "../support/service-api";
import { useStack } from "../support/stack";
import { buyer, by, submit } from "./buyer";
import { multiply } from "./reconcile-crowd";

const stack = useStack({ startAt: "2031-03-01T12:00:00Z" });
const service = serviceApi(stack);
afterEach(() => vi.restoreAllMocks());

const OPERATOR = "operator@example.com";
const run = (options = {}) => reconcile({ actor: "test", wait: async () => {}, ...options });
const drifts = ({ orgId }) =>
  stack.sql("select kind, direction, outcome from drifts where org_id = $1 order by id", [orgId]);
const alerts = ({ orgId }) => stack.sql("select * from alerts where org_id = $1 order by id", [orgId]);
const repaired = (direction, kind = "grants") => [{ kind, direction, outcome: "repaired" }];
const counter = async ({ orgId }) => Number(await redis().hget(stateKey(orgId), "used:api_calls"));
const revoke = ({ orgId }) =>
  stack.sql("update grants set revoked_at = private.now() where org_id = $1 and revoked_at is null", [orgId]);

/** A paying org that has cancelled, though the webhook was lost. */
async function cancelledUnheard() {
  const org = await buyer(stack, "pro");
  await stack.fault("webhooks", "down");
  await stripe().subscriptions.cancel((await org.subscription()).id);
  return org;
}

const scriptEnv = () => ({
  PATH: process.env.PATH,
  NODE_COMPILE_CACHE: process.env.NODE_COMPILE_CACHE,
  LOCAL_SETTINGS: "{}",
  LOCAL_DATA_DIR: stack.dataDir,
});

function script(name, ...args) {
  const command = ["--import", "tsx", "--import", "./local/attach.ts", `scripts/${name}.ts`, ...args];
  const env = scriptEnv();
  return new Promise((resolve) =>
    execFile(process.execPath, command, { env }, (error, out, err) =>
      resolve({ code: error?.code ?? 0, text: out + err }),
    ),
  );
}

describe("Stripe against Postgres", () => {
  test("the only customer, deleted with the webhook lost, falls to free and can buy again", async () => {
    const org = await buyer(stack, "pro");
    await stack.fault("webhooks", "down");
    await stripe().customers.del(org.stripeCustomerId);
    await run();
    expect(await org.plan()).toBe("free");
    expect(await drifts(org)).toEqual(repaired("too_much"));

    await submit(await org.checkout("starter"));
    await run();
    expect(await org.plan()).toBe("starter");
    expect(await drifts(org)).toEqual([...repaired("too_much"), ...repaired("too_little")]);
  });

  test("a dry run shows a lost cancellation and writes nothing; the job repairs it and keeps the override", async () => {
    const org = await cancelledUnheard();
    await service.override(org.orgId, "seats", 99);
    const tables = ["grants", "billing_customers", "reconciliation_runs", "drifts", "alerts", "audit_log"];
    const everything = () =>
      Promise.all(tables.map((table) => stack.sql(`select * from ${table} t order by t::text`)));
    const before = await everything();
    const dry = await script("reconcile", "--dry-run");
    expect(dry).toEqual({ code: 0, text: expect.stringContaining(`[would repair] Org ${org.orgId}`) });
    // With no `--` before it, npm keeps the flag for itself.
    const env = scriptEnv();
    const viaNpm = await promisify(execFile)("npm", ["run", "reconcile", "--dry-run"], { env });
    expect(viaNpm.stdout).toContain("This was a dry run");
    expect(await everything()).toEqual(before);

    expect((await stack.job("reconcile")).status).toBe("completed");
    expect(await org.entitlements()).toMatchObject({ plan: "free", capabilities: { seats: { limit: 99 } } });
    expect((await stack.mail(OPERATOR)).at(-1).text).toContain(
      "It had Pro, which Stripe does not back. Repaired.",
    );
    const [last] = await stack.sql(
      "select actor, cause from audit_log where org_id = $1 and subject = 'grants' order by id desc",
      [org.orgId],
    );
    expect(last).toEqual({ actor: "job:reconcile", cause: expect.stringMatching(/^reconciliation:\d+$/) });
  });

  test("grants changed in Postgres are put right, though nothing has changed in Stripe", async () => {
    const [robbed, padded, free] = [
      await buyer(stack, "pro"),
      await buyer(stack, "starter"),
      await buyer(stack, "free"),
    ];
    await revoke(robbed);
    for (const { orgId } of [padded, free]) {
      await stack.sql(
        `insert into grants (org_id, source, plan_version_id, reason, actor)
         select $1, 'plan', id, 'By hand', 'tests' from plan_versions where key = 'enterprise'`,
        [orgId],
      );
    }
    await run();
    const orgs = [robbed, padded, free];
    expect(await Promise.all(orgs.map((org) => org.plan()))).toEqual(["pro", "starter", "free"]);
    expect(await Promise.all(orgs.map(drifts))).toEqual(
      ["too_little", "too_much", "too_much"].map((way) => repaired(way)),
    );
    expect((await run()).results).toEqual([]);
  });

  test("a subscription that we never heard of reaches its org, and one with no org is reported", async () => {
    const org = await buyer(stack, "free");
    await stack.fault("webhooks", "down");
    const customers = [];
    for (const metadata of [{ org_id: org.orgId }, {}]) {
      const card = "pm_card_visa";
      const { id } = await stripe().customers.create({
        metadata,
        payment_method: card,
        invoice_settings: { default_payment_method: card },
      });
      await stripe().subscriptions.create({
        customer: id,
        items: [{ price: await priceIdFor("pro", "month") }],
      });
      customers.push(id);
    }
    const { results } = await run();
    expect(await org.plan()).toBe("pro");
    expect(results).toMatchObject([
      { customer: customers[1], orgId: null, kind: "unlinked_subscription", outcome: "reported" },
      { customer: customers[0], orgId: org.orgId, direction: "too_little", outcome: "repaired" },
    ]);
    await stripe().customers.del(customers[1]);
  });

  test("two live subscriptions are reported each day, under one alert", async () => {
    const org = await buyer(stack, "starter");
    const items = [{ price: await priceIdFor("pro", "month") }];
    const second = await stripe().subscriptions.create({ customer: org.stripeCustomerId, items });
    await stack.settle();
    await run();
    await run();
    expect(await org.plan()).toBe("pro");
    expect(await drifts(org)).toMatchObject(
      Array(2).fill({ kind: "two_subscriptions", outcome: "reported" }),
    );
    expect(await alerts(org)).toMatchObject([{ message: expect.stringContaining(second.id) }]);
    await stripe().subscriptions.cancel(second.id);
    await stack.settle();
  });

  test("a billing page that is out of date is synced, and is no drift", async () => {
    const org = await buyer(stack, "pro");
    await stack.sql("update subscriptions set has_card = false where org_id = $1", [org.orgId]);
    await run();
    expect(await stack.sql("select has_card from subscriptions where org_id = $1", [org.orgId])).toEqual([
      { has_card: true },
    ]);
    expect([await drifts(org), await alerts(org)]).toEqual([[], []]);
  });

  test("a webhook that arrives between the two looks was only in flight", async () => {
    const org = await buyer(stack, "pro");
    await stack.fault("webhooks", "hang");
    await stripe().subscriptions.cancel((await org.subscription()).id);
    const { suspects, results } = await run({
      async wait(ms) {
        if (ms === WEBHOOK_WAIT_MS) await stack.clearFaults().then(stack.settle);
      },
    });
    expect(suspects).toMatchObject([{ orgId: org.orgId }]);
    expect(results).toEqual([]);
  });

  test("a slow reconciliation that read active does not undo a cancellation", async () => {
    const org = await buyer(stack, "pro");
    const { id } = await org.subscription();
    await revoke(org);
    const { subscriptions } = stripe();
    const list = subscriptions.list.bind(subscriptions);
    const slowList = (params) => ({
      async autoPagingToArray(options) {
        const stale = await list(params).autoPagingToArray(options);
        await subscriptions.cancel(id);
        await stack.settle();
        return stale;
      },
    });
    await run({
      onProgress({ phase, results }) {
        if (phase === "repair" && results.length === 0)
          vi.spyOn(subscriptions, "list").mockImplementationOnce(slowList);
      },
    });
    expect((await subscriptions.retrieve(id)).status).toBe("canceled");
    expect(await org.plan()).toBe("free");
  });

  const grant = (extra, price, more = {}) => ({ extra, price, quantity: 1, from: null, to: null, ...more });
  test.each([
    ["a dearer plan", [grant(true, 49), grant(false, 19)], "too_much"],
    ["a cheaper plan", [grant(true, 19), grant(false, 49)], "too_little"],
    ["an end that we missed", [grant(true, 49), grant(false, 49, { to: 5 })], "too_much"],
    ["an end that was undone", [grant(true, 49, { to: 5 }), grant(false, 49)], "too_little"],
    ["fewer add-ons", [grant(true, 5), grant(false, 5, { quantity: 2 })], "too_little"],
  ])("holding %s", (_, differences, direction) => expect(directionOf(differences)).toBe(direction));
});

describe("holding back mass downgrades", () => {
  test.each([
    [3, 3, false],
    [4, 39, true],
    [4, 40, false],
    [121, 1_200, true],
  ])("%i downgrades among %i paying orgs: %s", (count, paying, holds) => {
    const findings = Array(count).fill({ kind: "grants", direction: "too_much" });
    expect(Boolean(reasonToHoldDowngrades({ findings, paying }))).toBe(holds);
  });

  test("many downgrades wait for a person, while whoever paid gets access", async () => {
    const robbed = await buyer(stack, "pro");
    await revoke(robbed);
    const orgs = [];
    for (let i = 0; i < 4; i++) orgs.push(await cancelledUnheard());
    const plans = () => Promise.all([robbed, ...orgs].map((org) => org.plan()));

    expect((await run()).stopped).toMatch(/^4 of \d+ paying orgs.*--force/);
    expect(await plans()).toEqual(Array(5).fill("pro"));
    expect(await drifts(orgs[0])).toEqual([{ kind: "grants", direction: "too_much", outcome: "held" }]);
    expect(await stack.sql("select 1 from alerts where message like '4 of %'")).toHaveLength(1);

    expect((await run({ force: true })).stopped).toBeUndefined();
    expect(await plans()).toEqual(["pro", ...Array(4).fill("free")]);
  });

  test("if Stripe knows no customer nobody is downgraded, even by force; one unknown is reported", async () => {
    const org = await buyer(stack, "pro");
    const before = await stack.sql("select * from grants order by id");
    await stack.sql("update billing_customers set stripe_customer_id = stripe_customer_id || '_live'");
    expect(await run({ force: true })).toMatchObject({
      stopped: expect.stringContaining("STRIPE_SECRET_KEY"),
      results: [],
    });

    const restore =
      "update billing_customers set stripe_customer_id = replace(stripe_customer_id, '_live', '')";
    await stack.sql(`${restore} where org_id <> $1`, [org.orgId]);
    expect((await run()).stopped).toBeUndefined();
    expect(await drifts(org)).toMatchObject([{ kind: "missing_customer", outcome: "reported" }]);
    expect(await stack.sql("select * from grants order by id")).toEqual(before);
    await stack.sql(restore);
  });
});

describe("Redis against the ledger", () => {
  test("Redis back from an old copy is raised, and the ledger never goes down", async () => {
    const org = await buyer(stack, "starter");
    await service.use(org.orgId, 2_000);
    await stack.settle();
    const copy = await redis().exec(["HGETALL", stateKey(org.orgId)]);
    await service.use(org.orgId, 4_000);
    await stack.settle();
    await redis().exec(["HSET", stateKey(org.orgId), ...copy]);
    expect(await counter(org)).toBe(2_000);
    await run();
    expect([await counter(org), await service.ledger(org.orgId)]).toEqual([6_000, 6_000]);
    expect(await drifts(org)).toEqual(repaired("too_much", "counter"));
  });

  test("usage in the outbox and a lost counter are no drift; a counter that is too high is", async () => {
    const [busy, lost, high] = [await stack.org("free"), await stack.org("free"), await stack.org("free")];
    for (const { orgId } of [busy, lost, high]) await service.use(orgId, 400);
    await stack.settle();
    await refreshOrg(busy.orgId);
    const call = { id: crypto.randomUUID(), capability: "api_calls", amount: 50, at: Date.now() };
    await debit(busy.orgId, call, { mustMatch: false });
    await redis().del(stateKey(lost.orgId));
    await redis().hset(stateKey(high.orgId), { "used:api_calls": 900 });

    expect((await run()).results).toMatchObject([
      { orgId: high.orgId, direction: "too_little", outcome: "repaired" },
    ]);
    expect([await counter(busy), await counter(high)]).toEqual([450, 400]);
  });

  test("a hold is no drift, open or expired, and does not hide one", async () => {
    const [open, expired, high] = [await stack.org("free"), await stack.org("free"), await stack.org("free")];
    const hold = ({ orgId }, ttlSeconds) =>
      service.call(orgId, "holds", { body: { capability: "api_calls", amount: 500, ttlSeconds } });
    await Promise.all([hold(open, 3_600), hold(expired, 60), hold(high, 3_600)]);
    await stack.settle();
    await stack.advance(61);
    await redis().hset(stateKey(high.orgId), { "used:api_calls": 900 });

    expect((await run()).results).toMatchObject([{ orgId: high.orgId, outcome: "repaired" }]);
    expect([await counter(open), await counter(high)]).toEqual([500, 500]);
  });
});

describe("runs and alerts", () => {
  test("a run that fails before midnight and is retried after it is one run, with one mail", async () => {
    await mailAlerts();
    await stack.fault("jobs", "down");
    await stack.advanceTo("2031-03-01T23:59:00Z");
    const org = await cancelledUnheard();
    const mails = (await stack.mail(OPERATOR)).length;
    const cutOff = ({ phase }) => phase === "repair" && stack.fault("stripe", "down");
    await expect(run({ onProgress: cutOff })).rejects.toThrow(Stripe.errors.StripeConnectionError);
    const [open] = await stack.sql("select id from reconciliation_runs where finished_at is null");
    await stack.advance(120);
    await stack.clearFaults();

    await stack.job("reconcile");
    await stack.job("send-alerts");
    expect(await org.plan()).toBe("free");
    expect(await stack.sql("select run_id from drifts where org_id = $1", [org.orgId])).toEqual([
      { run_id: open.id },
    ]);
    expect(await stack.mail(OPERATOR)).toHaveLength(mails + 1);
  });

  test("a run that was left for hours raises an alert, and a new one starts", async () => {
    const left = await run({ timeLimitMs: 0 });
    await stack.sql("update reconciliation_runs set stepped_at = stepped_at - interval '7 hours'");
    expect((await run()).run).toBeGreaterThan(left.run);
    expect(await stack.sql("select 1 from alerts where kind = 'reconciliation_failed'")).toHaveLength(1);
  });

  test("when a second run catches up with the first, the drift is recorded once", async () => {
    const org = await cancelledUnheard();
    const first = await run({ onProgress: ({ phase }) => phase === "repair" && run() });
    expect(first.status).toBe("overtaken");
    expect(await drifts(org)).toEqual(repaired("too_much"));
    expect(await alerts(org)).toHaveLength(1);
  });

  test("it backs off when Stripe answers 429, and spaces its requests", async () => {
    vi.spyOn(performance, "now").mockReturnValue(0);
    const limited = new Stripe.errors.StripeRateLimitError({ message: "Too many requests" });
    vi.spyOn(stripe().customers, "list").mockRejectedValueOnce(limited).mockRejectedValueOnce(limited);
    const waits = [];
    expect((await run({ wait: async (ms) => waits.push(ms) })).status).toBe("finished");
    // After the customers come five lists of invoices, the disputes, the refunds and the checkouts.
    expect(waits).toEqual([1_000, 100, 2_000, 100, ...Array(8).fill(100)]);
  });

  test("each operator gets one digest, and an alert stays open until it is acknowledged", async () => {
    await mailAlerts();
    const operator = await stack.user();
    await stack.sql("insert into operators values ($1)", [operator.id]);
    expect(await stack.sql("select 1 from audit_log where subject = 'operators'")).toHaveLength(1);
    await stack.sql("select raise_alert('flood' || n, 'flood', 'One of many') from generate_series(1, 60) n");
    await stack.sql("select raise_alert('rare', 'rare', 'Look at this')");
    await Promise.all([mailAlerts(), mailAlerts(), stack.job("send-alerts")]);
    const digest = {
      subject: expect.stringMatching(/^61 new alerts/),
      text: expect.stringMatching(/^#\d+ Look at this.*And 11 more/s),
    };
    expect(await stack.mail(operator.email)).toMatchObject([digest]);
    expect((await stack.mail(OPERATOR)).at(-1)).toMatchObject(digest);

    const [, id] = (await script("alerts")).text.match(/#(\d+) .* Look at this/);
    expect(await script("alerts", "ack", id, "999999")).toEqual({
      code: 1,
      text: "Acknowledged: 1.\nThere is no open alert 999999.\n",
    });
    expect(await stack.sql("select key from alerts where acknowledged_at is not null")).toEqual([
      { key: "rare" },
    ]);
  });
});

// Last, because the crowd stays.
test("1,200 paying orgs cost requests by the page, and a drift on the last page is found", {
  timeout: 300_000,
}, async () => {
  const [active, pastDue, cancelled] = [
    await buyer(stack, "pro"),
    await buyer(stack, "pro"),
    await cancelledUnheard(),
  ];
  await syncOrg(cancelled.orgId, by);
  await stack.clearFaults();
  const browsing = await stack.org("free");
  browsing.stripeCustomerId = await ensureCustomer(browsing.orgId);
  await submit(await openPortal(pastDue.orgId), { card: "4000 0000 0000 0341" });
  await stack.fault("jobs", "down");
  await stack.advance(32 * 86_400);
  expect((await pastDue.subscription()).status).toBe("past_due");
  await stack.clearFaults();
  await stack.settle();
  await multiply(stack, [
    [active, 1_050],
    [pastDue, 150],
    [cancelled, 100],
    [browsing, 100],
  ]);

  const before = await stack.requests();
  const quiet = await run();
  const after = await stack.requests();
  expect(quiet).toMatchObject({ status: "finished", suspects: [], results: [] });
  expect(quiet.paying).toBeGreaterThan(1_200);
  expect(quiet.counted).toBeGreaterThan(1_400);
  // 15 pages of customers, 9 of invoices, and 1 each of disputes, refunds and checkouts; 8 pages of counters.
  expect(after.stripe - before.stripe).toBe(27);
  expect(after.redis - before.redis).toBe(8);
  expect(after.postgres - before.postgres).toBeLessThan(100);

  await revoke(active);
  expect(await run({ timeLimitMs: 0 })).toMatchObject({ status: "unfinished", steps: 1 });
  const resumedAt = (await stack.requests()).stripe;
  const pages = vi.spyOn(stripe().customers, "list");
  expect((await run()).results).toMatchObject([{ orgId: active.orgId, outcome: "repaired" }]);
  expect(pages).toHaveBeenCalledTimes(14);
  expect((await stack.requests()).stripe - resumedAt).toBeLessThan(40);
});
