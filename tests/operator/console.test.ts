import { execFile } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { promisify } from "node:util";
import { beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { confirmChange, quoteChange } from "@/lib/billing";
import { stripe } from "@/lib/clients/stripe";
import { can, consume, setSuspended } from "@/lib/entitlements";
import { flushChecks } from "@/lib/entitlements/check-log";
import { env } from "@/lib/env";
import { enforce } from "@/lib/guards/enforce";
import { searchCustomers, searchText } from "@/lib/operator/customers/search";
import { readFigures } from "@/lib/operator/figures";
import { auditPage } from "@/lib/orgs/audit-log";
import { buyer, by, submit } from "../billing/buyer";
import { operator } from "../support/operator";
import { addProject } from "../support/projects";
import { serviceApi } from "../support/service-api";
import { useStack } from "../support/stack";
import { signedIn } from "../support/visitor";

// A Tuesday.
const stack = useStack({ startAt: "2027-03-02T10:00:00Z" });
const service = serviceApi(stack);
let support;
let browser;

beforeAll(async () => {
  support = await operator(stack);
  browser = await signedIn(stack, support);
});

/** What a page says, without its markup and its scripts. */
const read = async (address) =>
  (await browser.visit(`/admin/${address}`)).body.replace(/<script.*?<\/script>|<[^>]+>/gs, "");
const logged = (subject) => stack.sql("select * from audit_log where subject = $1 order by id", [subject]);
async function refuse(orgId, capability = "export_csv") {
  expect(await can(orgId, capability)).toBe(false);
  await flushChecks();
}

describe("the dashboard", () => {
  test("has an empty state for each figure", async () => {
    expect((await read("dashboard")).match(/Nothing to chart/g)).toHaveLength(6);
  });

  test("counts an upgrade only if it follows a refusal and gives what was refused", async () => {
    const [won, elsewhere, idle] = [
      await buyer(stack, "free"),
      await buyer(stack, "free"),
      await buyer(stack, "free"),
    ];
    for (const { orgId } of [won, idle, idle]) await refuse(orgId);
    await refuse(elsewhere.orgId, "audit_log");
    await submit(await won.checkout("starter"));
    await submit(await elsewhere.checkout("starter", "year"));
    await stack.settle();
    expect(await can(won.orgId, "export_csv")).toBe(true);
    await flushChecks();

    const { conversions, refusals, revenue, access } = await readFigures();
    expect(conversions).toMatchObject({
      total: { part: 1, whole: 3 },
      capabilities: [
        { capability: "export_csv", rate: 0.5 },
        { capability: "audit_log", rate: 0 },
      ],
    });
    expect(refusals.capabilities).toMatchObject([
      { capability: "audit_log", rate: 1 },
      { capability: "export_csv", rate: 0.75 },
    ]);
    expect(revenue).toMatchObject([{ key: "starter", orgs: 2, monthly: 1_900 + 1_583 }]);
    expect(access.total.count).toBe(2);
  });

  test("reads percentiles from the histogram, and the wait for access from Stripe's clock", async () => {
    await stack.sql("delete from check_latencies");
    await stack.sql(`insert into check_latencies values ('2027-03-01T05:00Z', 2, 50), ('2027-03-01T06:00Z', 5, 49),
      ('2027-03-01T06:00Z', 500, 1), ('2027-02-28T23:00Z', 20, 10), ('2027-01-31T23:00Z', 10000, 999)`);
    await stack.sql(`update stripe_events set occurred_at = (
      select min(created_at) - interval '40 seconds' from grants join billing_customers linked using (org_id)
      where linked.stripe_customer_id = stripe_events.stripe_customer_id)`);
    await stack.sql(`with run as (insert into reconciliation_runs (finished_at) values (private.now()) returning id)
      insert into drifts (run_id, kind, direction, detail, outcome) select id, 'grants', 'too_much', '', 'held' from run`);

    const { latency, drift } = await readFigures();
    expect(latency.days.slice(-3)).toMatchObject([{ p50: 20 }, { p50: 2, p99: 5 }, { day: "2027-03-02" }]);
    expect(drift.at(-1)).toEqual({ day: "2027-03-02", total: 1 });
    const page = await read("dashboard");
    for (const text of ["p50 5 ms · p99 20 ms", "p50 40 s · p99 40 s", "33.3%", "$34.83"])
      expect(page).toContain(text);
  });

  test("sends the same figures, and the app's own latencies, to a collector", async () => {
    const { apiKey: token } = await stack.org("free");
    const points = {};
    const collector = createServer(async (request, response) => {
      for (const { metrics } of (await json(request)).resourceMetrics[0].scopeMetrics)
        for (const { name, gauge, histogram } of metrics) points[name] = (gauge ?? histogram).dataPoints;
      response.end("{}");
    }).listen(0, "127.0.0.1");
    await once(collector, "listening");
    vi.stubEnv("OTEL_EXPORTER_OTLP_ENDPOINT", `http://127.0.0.1:${collector.address().port}`);
    vi.stubEnv("OTEL_METRIC_EXPORT_INTERVAL", "2000");
    const app = await stack.secondApp().finally(vi.unstubAllEnvs);
    onTestFinished(async () => {
      await app.stop();
      collector.close();
    });

    await app.api("/api/v1/ping", { token });
    const names = [
      "entitlement_check_latency",
      "limit_exceeded_rate",
      "upgrade_conversion_rate",
      "payment_to_access_time",
      "monthly_revenue",
      "drift_found",
    ];
    await expect.poll(() => Object.keys(points).sort(), { timeout: 30_000 }).toEqual(names.sort());
    const value = (name, label) =>
      points[name].find(({ attributes }) => attributes[0].value.stringValue === label).asDouble;
    expect(points.entitlement_check_latency).toMatchObject([{ count: 1 }]);
    expect(value("limit_exceeded_rate", "export_csv")).toBe(0.75);
    expect(value("upgrade_conversion_rate", "*")).toBe(1 / 3);
    expect(value("monthly_revenue", "starter")).toBe(3_483);
  });

  test("an upgrade still counts when the org meets its new limit in the same hour", async () => {
    const org = await buyer(stack, "free");
    const askTooMuch = async () => {
      expect((await consume(org.orgId, "api_calls", { amount: 20_000 })).allowed).toBe(false);
      await flushChecks();
    };
    await askTooMuch();
    await submit(await org.checkout("starter"));
    await stack.settle();
    await askTooMuch();
    expect((await readFigures()).conversions.capabilities).toContainEqual(
      expect.objectContaining({ capability: "api_calls", part: 1, whole: 1 }),
    );
  });

  test("a move to a dearer version of the same plan is no wait for access", async () => {
    const { orgId } = await buyer(stack, "starter");
    const { total } = (await readFigures()).access;
    await stack.sql(`with dearer as (
      insert into plan_versions (kind, key, number, fingerprint, name, entitlements, currency, monthly_price)
      values ('plan', 'starter', 2, 'dearer', 'Starter', '{}', 'usd', 2900) returning id
    ) insert into grants (org_id, source, plan_version_id, reason, actor)
      select '${orgId}', 'plan', id, 'Moved', 'tests' from dearer`);
    expect((await readFigures()).access.total).toEqual(total);
  });

  test("a count's refusal is logged, but makes no rate of 100%", async () => {
    const { orgId, apiKey: token } = await stack.org("free");
    for (const status of [201, 201, 201, 402])
      expect((await addProject({ apiKey: token })).status).toBe(status);
    await expect
      .poll(() => read(`refusals?q=${orgId}`), { timeout: 30_000 })
      .toContain("you have used 3 of 3");
    const { refusals, conversions } = await readFigures();
    expect(refusals.capabilities.map(({ capability }) => capability)).not.toContain("projects");
    expect(conversions.capabilities.map(({ capability }) => capability)).toContain("projects");
  });

  test("a feature that a page shows as locked is a refusal, for support and for the conversion figure", async () => {
    const org = await buyer(stack, "free");
    const headers = { cookie: await stack.cookiesFor(org), origin: stack.state.appUrl };
    const report = async (body) =>
      (await stack.api(`/api/locked-features?org=${org.orgId}`, { headers, body })).status;
    expect(await report({ capability: "projects" })).toBe(400);
    expect(await report({ capability: "support", tier: "gold" })).toBe(400);
    // The org has this one.
    expect(await report({ capability: "analytics", tier: "basic" })).toBe(204);
    expect(await report({ capability: "support", tier: "email" })).toBe(204);
    await expect
      .poll(() => read(`refusals?q=${org.orgId}`), { timeout: 30_000 })
      .toContain("Seen locked on a page");
    expect(await stack.sql("select capability from refusals where org_id = $1", [org.orgId])).toEqual([
      { capability: "support" },
    ]);

    await submit(await org.checkout("starter"));
    await stack.settle();
    expect((await readFigures()).conversions.capabilities).toContainEqual(
      expect.objectContaining({ capability: "support", part: 1, whole: 1 }),
    );
  });

  test("a setting logs every check, with a latency that leaves out a slow upload", async () => {
    const { orgId } = await stack.org("starter");
    const lines = vi.spyOn(console, "info").mockImplementation(() => {});
    onTestFinished(() => {
      vi.restoreAllMocks();
      env().LOG_EVERY_CHECK = undefined;
    });
    await can(orgId, "export_csv");
    expect(lines).not.toHaveBeenCalled();

    env().LOG_EVERY_CHECK = "true";
    const clock = vi.spyOn(performance, "now").mockReturnValue(performance.now());
    await enforce({ orgId }, { requires: "export_csv" }, async () =>
      clock.mockReturnValue(performance.now() + 5_000),
    );
    expect(lines.mock.calls.map(([line]) => JSON.parse(line))).toMatchObject([
      { message: "Check", orgId, capabilities: ["export_csv"], ms: expect.closeTo(0) },
    ]);
  });
});

describe("support", () => {
  test("finds an org by its name, id, member or Stripe customer, and no character is a wildcard", async () => {
    const { orgId, email, stripeCustomerId } = await stack.org("starter");
    await stack.sql(`update orgs set name = '<b>100%</b>, "Ltd"' where id = $1`, [orgId]);
    const found = async (text) => (await searchCustomers(searchText.parse(text))).items.map(({ id }) => id);
    for (const text of ["%", '>, "lTD', orgId.toUpperCase(), ` ${email.toUpperCase()} `, stripeCustomerId])
      expect(await found(text), text).toEqual([orgId]);
    for (const text of ["_", "*", "\\", "a\0", `${"x".repeat(253)}😀`])
      expect(await found(text), text).toEqual([]);
    expect(await read(`customers?q=${orgId}`)).toContain(
      `&lt;b&gt;100%&lt;/b&gt;, &quot;Ltd&quot; ${email}Starter, version 1active`,
    );
    expect((await browser.get("/admin/customers/nobody")).status).toBe(404);
  });

  test("refreshes an org whose webhook was lost, and the log says who did", async () => {
    const org = await buyer(stack, "starter");
    const refresh = async (from) =>
      (await browser.submit("refreshCustomer", { orgId: org.orgId, from })).code;
    await stack.fault("webhooks", "down");
    await stripe().subscriptions.cancel((await org.subscription()).id);
    expect(await org.plan()).toBe("starter");
    expect(await refresh("stripe")).toBe("ok");
    expect(await org.plan()).toBe("free");

    await stack.sql(
      `select add_grant($1, 'override', '{"capability": "seats", "value": 77}', 'By hand', 'sql', 'sql')`,
      [org.orgId],
    );
    expect(await refresh("postgres")).toBe("ok");
    expect((await service.has(org.orgId, "seats")).limit).toBe(77);
    const page = await read(`customers/${org.orgId}`);
    expect(page).toContain(`${support.email} asked for a refresh from Stripe`);
    expect(page).toContain(`${support.email} asked for a refresh of the cache`);
    await stack.fault("redis", "down");
    expect(await refresh("postgres")).toBe("unavailable");
  });

  test("suspends an org and lifts that, each with a reason, and stays unnamed to the customer", async () => {
    const owner = await stack.org("pro");
    const { orgId } = owner;
    const set = async (suspended, reason) =>
      (await browser.submit("setCustomerSuspended", { orgId, suspended, reason })).code;
    expect(await set("true", " ")).toBe("invalid_request");
    await set("true", "Card testing");
    await refuse(orgId);
    expect(await read(`refusals?q=${owner.email}`)).toContain("This account is suspended. Contact support.");
    expect(await read("refusals?q=nobody")).toContain("No refusals");
    await set("false", "A false alarm");
    expect(await can(orgId, "export_csv")).toBe(true);

    expect(await read(`customers/${orgId}`)).toMatch(
      /A false alarm.*suspended the organization.*Card testing/,
    );
    const { entries } = await auditPage({
      db: await stack.asUser(owner),
      org: { id: orgId, timeZone: "UTC" },
    });
    expect(entries.slice(0, 3).map(({ who }) => who)).toEqual(["Support", "Support", "Support"]);
  });

  test("a page that was drawn under one suspension cannot lift the next", async () => {
    const { orgId } = await stack.org("free");
    const drawn = async () =>
      (await browser.visit(`/admin/customers/${orgId}`)).body.match(/shown\W+(\d+)/)[1];
    const lift = async (shown) =>
      (await browser.submit("setCustomerSuspended", { orgId, suspended: "false", reason: "Paid", shown }))
        .code;
    await setSuspended({ orgId, suspended: true, reason: "Unpaid", by });
    const old = await drawn();
    await setSuspended({ orgId, suspended: false, reason: "Paid", by });
    await setSuspended({ orgId, suspended: true, reason: "Fraud", by });
    expect([await lift(old), await lift(await drawn())]).toEqual(["conflict", "ok"]);
  });

  test("a suspended org is told so and is sold nothing, but can still cancel", async () => {
    const [free, paying] = [await buyer(stack, "free"), await buyer(stack, "starter")];
    for (const { orgId } of [free, paying])
      await setSuspended({ orgId, suspended: true, reason: "Spam", by });
    const { body } = await (await signedIn(stack, free)).visit("/dashboard");
    expect(body).toContain("This account is suspended");
    expect(body).not.toContain('href="/billing?plan=');
    await expect(free.checkout("starter")).rejects.toThrow("suspended");

    const { orgId } = paying;
    const changeTo = async (plan) => {
      const request = { plan, interval: "month" };
      const { quotedAt, token } = await quoteChange(orgId, request);
      return confirmChange({ orgId, request, quotedAt, token, by });
    };
    await expect(changeTo("pro")).rejects.toThrow("suspended");
    expect(await changeTo("free")).toBe("scheduled");
  });

  test("gives an override a reason and an end, explains it on any date, and revokes it", async () => {
    const { orgId } = await stack.org("free");
    const deal = {
      orgId,
      source: "override",
      capability: "api_calls",
      value: "25,000",
      until: "2027-04-01",
      reason: "Pilot",
    };
    for (const [mistake, field] of [
      [{ until: "" }, "until"],
      [{ noEnd: "on" }, "until"],
      [{ until: "2027-03-01" }, "until"],
      [{ until: "9999-01-01" }, "until"],
      [{ reason: " " }, "reason"],
      [{ value: "1,5" }, "value"],
      [{ capability: "storage", value: "20" }, "value"],
      [{ capability: "export_csv" }, "value"],
      [{ capability: "api_rate", soft: "on" }, "value"],
    ]) {
      expect(
        (await browser.submit("addOverride", { ...deal, ...mistake })).problem?.field,
        JSON.stringify(mistake),
      ).toBe(field);
    }
    for (const [capability, typed, value] of [
      ["storage", "7.5 GB", 7_500_000_000],
      ["audit_log", "true", true],
      ["analytics", "advanced", "advanced"],
    ]) {
      await browser.submit("addOverride", { ...deal, capability, value: typed, until: "2027-06-01" });
      expect((await service.has(orgId, capability)).value).toBe(value);
    }
    const { data } = await browser.submit("addOverride", { ...deal, soft: "on" });
    expect(await service.has(orgId)).toMatchObject({
      limit: 25_000,
      soft: true,
      until: "2027-04-01T00:00:00.000Z",
    });

    const explained = (at) => read(`customers/${orgId}/explain?capability=api_calls&at=${at}`);
    expect(await explained("2027-03-31T23:59")).toMatch(
      new RegExp(
        `25,000 / month \\(soft limit\\)AppliesoverridePilot · by ${support.email}.*Outrankedplan: Free, version 1`,
      ),
    );
    expect(await explained("2027-04-01T00:00")).toContain("API calls: 1,000 / month");
    expect(await explained("2027-03-01T00:00")).toContain("The org did not exist yet");
    expect(await explained("soon")).toContain("The time must look like");
    expect(await explained("1000-01-01T00:00")).toContain("from 1970 to 9999");

    await browser.submit("revokeOverride", { orgId, grantId: String(data.id) });
    expect((await service.has(orgId)).limit).toBe(1_000);
    expect((await logged("grants")).at(-1)).toMatchObject({
      action: "update",
      actor: `operator:${support.id}`,
    });
  });

  test("acknowledges an alert once, in a log that its org cannot read", async () => {
    const { orgId } = await stack.org("free");
    await stack.sql("select raise_alert('odd', 'odd', 'Something is odd', $1)", [orgId]);
    const [{ id: alertId }] = await stack.sql("select id::text from alerts where key = 'odd'");
    expect(await read("alerts")).toContain("Something is odd");
    for (const _ of [1, 2]) expect((await browser.submit("acknowledgeAlert", { alertId })).code).toBe("ok");
    expect(await read("alerts")).not.toContain("Something is odd");
    expect(await logged("alerts")).toMatchObject([{ actor: `operator:${support.id}`, org_id: null }]);
  });
});

test("alerts and packs name orgs and people, not their ids", async () => {
  const { orgId } = await stack.org("free");
  await stack.sql("update orgs set name = 'Cash $& Co' where id = $1", [orgId]);
  await stack.sql("select raise_alert('named', 'named', $1, $2)", [`Org ${orgId} paid twice`, orgId]);
  expect(await read("alerts")).toContain("Org “Cash $&amp; Co” paid twice");

  await browser.submit("grantCustomerPack", {
    orgId,
    capability: "api_calls",
    amount: "5",
    reason: "Goodwill",
  });
  const page = await read(`customers/${orgId}`);
  expect(page).toContain(`Goodwill${support.email}`);
  expect(page).not.toContain(support.id);
});

test("the script makes an operator of a verified address only, and takes the role away at once", async () => {
  const command = ["--import", "tsx", "scripts/operator.ts"];
  const run = (...args) =>
    promisify(execFile)(process.execPath, [...command, ...args], { env: { ...process.env, ...stack.env } });
  const [user, unverified] = [await stack.user(), await stack.user()];
  await stack.sql("update auth.users set email_confirmed_at = null where id = $1", [unverified.id]);
  await expect(run("grant", unverified.email)).rejects.toThrow("No account has verified");

  const theirs = await signedIn(stack, user);
  await run("grant", user.email.toUpperCase());
  expect((await run("list")).stdout).toContain(user.email);
  expect((await theirs.get("/admin/alerts")).status).toBe(200);
  await run("revoke", user.email);
  expect((await theirs.get("/admin/alerts")).status).toBe(404);
  expect((await logged("operators")).slice(-2)).toMatchObject(
    ["insert", "delete"].map((action) => ({ action, actor: "script:operator" })),
  );
});

test("overrides that end soon or never are mailed once a week, however often the job runs", async () => {
  const { orgId } = await stack.org("free");
  await service.override(orgId, "seats", 5, { until: "2027-03-10T00:00:00Z", reason: "Soon\nover" });
  await service.override(orgId, "seats", 6, { until: "2027-12-01T00:00:00Z", reason: "Far off" });
  await service.override(orgId, "export_csv", true, { reason: "For ever" });
  expect(await read("overrides?list=never")).toContain("For ever");
  expect(await read("overrides?list=later")).toContain("Far off");
  const reviews = async () =>
    (await stack.mail(support.email)).filter(({ subject }) => subject.startsWith("Overrides"));

  await Promise.all([stack.job("review-overrides"), stack.job("review-overrides")]);
  await stack.advance(3_600);
  await stack.job("review-overrides");
  const [mail, ...others] = await reviews();
  expect(others).toEqual([]);
  expect(mail.text).toMatch(/Members: 5, until 2027-03-10.*"Soon over".*With no end.*For ever/s);
  expect(mail.text).not.toMatch(/Far off|Pilot/);
  await stack.advanceTo("2027-03-08T17:00:00Z");
  expect(await reviews()).toHaveLength(2);
});

test("pages of a long list miss no org and repeat none", async () => {
  await stack.sql("insert into orgs (name) select 'Crowd ' || n from generate_series(1, 1100) n");
  const ids = new Set();
  for (let page = 1; page <= 22; page++) {
    const { items, more } = await searchCustomers("crowd", page);
    for (const { id } of items) ids.add(id);
    expect(more).toBe(page < 22);
  }
  expect(ids.size).toBe(1_100);
});
