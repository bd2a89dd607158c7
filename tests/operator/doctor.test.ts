import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import Stripe from "stripe";
import { afterEach, beforeAll, describe, expect, test, vi } from "vitest";
import { findPortalConfiguration, openPortal } from "@/lib/billing/portal";
import { publishCatalog } from "@/lib/billing/publish";
import { WEBHOOK_EVENTS } from "@/lib/billing/webhook";
import { parseCatalog } from "@/lib/catalog";
import { smtp } from "@/lib/clients/mail";
import { stripe } from "@/lib/clients/stripe";
import { examine } from "@/lib/doctor";
import { checkWebhook } from "@/lib/doctor/stripe";
import { checkVariables, withoutSecrets } from "@/lib/doctor/variables";
import { env } from "@/lib/env";
import { readProject } from "@/scripts/doctor-project";
import { pricing } from "../support/example";
import { useStack } from "../support/stack";
import { isolatedEnv } from "../support/stack-process";

const stack = useStack();
let project;
let migrations;

beforeAll(async () => {
  // No migration makes the table of tests/support/projects.sql, and the doctor would say so.
  const [{ note }] = await stack.sql("select obj_description('projects'::regclass) as note");
  if (note === "for tests") await stack.sql("drop table projects");
  project = { ...(await readProject()), catalog: parseCatalog(pricing) };
  migrations = await project.migrations();
  await openPortal((await stack.org("pro")).orgId);
  await stack.settle();
}, 120_000);
afterEach(() => vi.restoreAllMocks());

// The legal pages have blanks until you fill them in.
const amiss = async (changes = {}) =>
  (await examine({ ...project, ...changes })).filter(
    ({ level, check }) => level !== "ok" && check !== "Legal pages",
  );
const finding = (level, check, text) => ({ level, check, text: expect.stringMatching(text) });

/** For a setting that no stand-in lets a client change: edits what the service says. */
function rewriting(isIt, edit) {
  const real = fetch;
  vi.spyOn(globalThis, "fetch").mockImplementation(async (url, init) => {
    const reply = await real(url, init);
    return isIt(`${url} ${init?.body}`) ? edit(await reply.text()) : reply;
  });
}

/** As `npm run doctor`, with only these variables. */
function doctor(variables) {
  const args = ["--import", "tsx", "--import", "./local/attach.ts", "scripts/doctor.ts"];
  const options = { env: { ...isolatedEnv(), LOCAL_DATA_DIR: stack.dataDir, ...variables } };
  return new Promise<{ code: unknown; output: string }>((resolve) =>
    execFile(process.execPath, args, options, (error, out, err) =>
      resolve({ code: error?.code ?? 0, output: out + err }),
    ),
  );
}

test("the migrations apply as a hosted project's own role, and none of an older project's grants survive", () => {
  expect(migrations.result).toMatchObject({ tablesWithoutRls: [], viewsPastRls: [] });
  expect(migrations.result.grants.filter(({ role }) => role === "anon")).toEqual([
    { role: "anon", object: "schema public", privilege: "usage" },
  ]);
});

test("a healthy stack has no finding, and is left as it was but for an expired Checkout session", async () => {
  const state = async () => [
    await stack.sql(
      "select (select count(*) from audit_log) as audited, (select count(*) from stripe_events) as heard",
    ),
    await stack.events(),
    await stack.mail(),
  ];
  const before = await state();
  const [{ id: ending_before }] = (await stripe().events.list({ limit: 1 })).data;
  expect(await amiss()).toEqual([]);
  expect(await state()).toEqual(before);
  expect((await stripe().events.list({ ending_before })).data).toMatchObject([
    { type: "checkout.session.expired" },
  ]);
});

test("wrong variables and keys are each named, the rest is still checked, and no secret is shown", async () => {
  const wrong = {
    SUPABASE_SECRET_KEY: "sb_secret_not_ours",
    STRIPE_SECRET_KEY: "sk_live_not_ours",
    INNGEST_SIGNING_KEY: "signkey-test-abcdef",
    INNGEST_EVENT_KEY: "not-our-event-key",
    STRIPE_WEBHOOK_SECRET: "whsec_not_ours",
    SUPABASE_PUBLISHABLE_KEY: "sb_publishable_not_ours",
    UPSTASH_REDIS_REST_TOKEN: "not-our-token",
    SERVICE_TOKEN: "far-too-short",
  };
  const { code, output } = await doctor({ ...stack.env, ...wrong });
  expect(code).toBe(1);
  for (const line of [
    /FAULT +Variables +SERVICE_TOKEN must be at least 32/,
    /FAULT +Supabase .* refuses SUPABASE_SECRET_KEY/,
    /\? +Grants +Could not check: Supabase comes first/,
    /FAULT +Sign-in .* refuses SUPABASE_PUBLISHABLE_KEY/,
    /FAULT +Stripe .* refuses STRIPE_SECRET_KEY/,
    /FAULT +Redis .*WRONGPASS/,
    /FAULT +Jobs .* refuses INNGEST_SIGNING_KEY/,
    /FAULT +Events .* refuses INNGEST_EVENT_KEY/,
    /ok +Mail/,
    /FAULT +Stripe to app .* refuses/,
    /FAULT +Inngest to app .* refuses/,
  ])
    expect(output).toMatch(line);
  for (const secret of Object.values(wrong)) expect(output).not.toContain(secret);
}, 120_000);

describe("variables", () => {
  const LIVE = {
    APP_URL: "https://app.acme.test",
    STRIPE_SECRET_KEY: "rk_live_a",
    SUPABASE_SECRET_KEY: "sb_secret_a",
    SUPABASE_PUBLISHABLE_KEY: "sb_publishable_a",
    INNGEST_SIGNING_KEY: "signkey-prod-a",
    MAIL_FROM: "hello@acme.test",
  };

  test.each([
    [{}, "ok", /belong together/],
    [{ APP_URL: "http://localhost:3000" }, "fault", /http address, beside a live/],
    [{ APP_URL: "https://acme.test/app" }, "fault", /more than a host/],
    [{ INNGEST_DEV: "1" }, "fault", /INNGEST_DEV/],
    [{ STRIPE_SECRET_KEY: "sk_test_a" }, "warning", /test key/],
    [{ STRIPE_API_URL: "https://proxy.acme.test" }, "fault", /live key to another address/],
    [{ INNGEST_SIGNING_KEY: "signkey-branch-a" }, "warning", /test or branch/],
    [{ SUPABASE_URL: "http://127.0.0.1:54321" }, "warning", /this machine: SUPABASE_URL/],
    [{ SUPABASE_PUBLISHABLE_KEY: "sb_secret_b" }, "fault", /is a secret key/],
    [{ SUPABASE_SECRET_KEY: "sb_publishable_b" }, "fault", /is a publishable key/],
    [{ SUPABASE_SECRET_KEY: "eyJa" }, "warning", /legacy key/],
    [{ MAIL_FROM: "Us <hello@example.com>" }, "fault", /example address/],
  ])("a live set with %j", (changed, level, text) => {
    expect(checkVariables({ ...LIVE, ...changed })).toMatchObject([
      { level, text: expect.stringMatching(text) },
    ]);
  });

  test("a secret that an error quotes is taken out", () => {
    const given = { INNGEST_EVENT_KEY: "event-key", SMTP_URL: "smtps://me:p%40ss@mail.acme.test" };
    expect(withoutSecrets("/e/event-key p@ss sk_live_****1234 https://me:word@acme.test", given)).toBe(
      "/e/[secret] [secret] [secret] https://[secret]@acme.test",
    );
  });
});

describe("the database", () => {
  test.each([
    ["alter table grants disable row level security", /off for public\.grants/],
    ["alter view offers reset (security_invoker)", /bypass row-level security: public\.offers/],
    ["grant execute on function publish_catalog to public", /may run function public\.publish_catalog/],
    ["revoke insert on orgs from service_role", /1 too few.*service_role may insert on table public\.orgs/],
    ["revoke select (hint) on api_keys from authenticated", /1 too few.*select \(hint\)/],
    ["grant all on all tables in schema public to anon, authenticated", /^\d+ too many: [^\n]*$/],
  ])("after `%s`, the SQL that it prints puts things right", async (damage, text) => {
    await stack.sql(damage);
    const found = await amiss();
    for (const { fix } of found) await stack.sql(fix.replace(/.*\n/, ""));
    expect(found[0]).toMatchObject(finding("fault", "Grants", text));
    expect(await amiss()).toEqual([]);
  });

  test.each([
    [
      "alter table members disable trigger audit",
      "alter table members enable trigger audit",
      finding("fault", "Migrations", /turned off: trigger audit on table public\.members/),
    ],
    [
      "create policy peek on orgs for select using (true)",
      "drop policy peek on orgs",
      finding("warning", "Grants", /policy peek on table public\.orgs/),
    ],
    [
      "alter schema supabase_migrations rename to elsewhere",
      "alter schema elsewhere rename to supabase_migrations",
      finding("unknown", "Migrations", /no record of migrations/),
    ],
    [
      "alter function schema_report rename to elsewhere",
      "alter function elsewhere rename to schema_report",
      finding("fault", "Migrations", /not been applied/),
    ],
    [
      "update billing_customers set stripe_customer_id = stripe_customer_id || '_live'",
      "update billing_customers set stripe_customer_id = replace(stripe_customer_id, '_live', '')",
      finding(
        "fault",
        "Customers",
        /1 of the 1 .*_live, which this Stripe account does not have in test mode/,
      ),
    ],
  ])("`%s` is found", async (damage, repair, expected) => {
    await stack.sql(damage);
    const [first] = await amiss().finally(() => stack.sql(repair));
    expect(first).toMatchObject(expected);
  });

  test("a migration that is pending, one that is not ours, and one that cannot be rehearsed", async () => {
    const files = [...migrations.files.slice(1), "20990101000000_new.sql"];
    expect(
      await amiss({ migrations: async () => ({ files, result: new Error("It needs PostGIS.") }) }),
    ).toMatchObject([
      finding("fault", "Migrations", /Not applied: 20990101000000_new\.sql\.$/),
      finding("warning", "Migrations", /not in supabase\/migrations: 20261201000100\.$/),
      finding("unknown", "Migrations", /PostGIS/),
      finding("unknown", "Grants", /not known/),
    ]);
  });

  test("sign-in settings that the app cannot work with", async () => {
    const settings = {
      external: { email: false, anonymous_users: true },
      disable_signup: true,
      mailer_autoconfirm: true,
    };
    const headers = { location: "http://localhost:1/#error=access_denied" };
    rewriting(
      (request) => request.includes("/auth/v1/"),
      () => Response.json(settings, { headers }),
    );
    expect(await amiss()).toMatchObject(
      [
        /email address is off/,
        /not confirmed/,
        /Nobody can sign up/,
        /Anonymous/,
        /lead to http:\/\/localhost:1\/\.$/,
      ].map((text) => ({ check: "Sign-in", text: expect.stringMatching(text) })),
    );
  });
});

describe("the catalog and Stripe", () => {
  const onSale = async (key, interval) =>
    (
      await stack.sql("select price_id from offers where key = $1 and billing_interval = $2", [key, interval])
    )[0].price_id;

  test("a file that differs, a file with a mistake, and nothing published", async () => {
    const catalog = structuredClone(project.catalog);
    catalog.plans.pro.name = "Professional";
    expect(await amiss({ catalog })).toMatchObject([finding("warning", "Catalog", /differs.*Professional/)]);
    expect(await amiss({ catalog: new Error("No plans") })).toMatchObject([
      finding("fault", "Catalog", /No plans/),
    ]);
    rewriting(
      (request) => request.includes("/catalog_versions"),
      () => Response.json([]),
    );
    expect(await amiss()).toMatchObject([
      finding("fault", "Catalog", /No pricing has been published/),
      finding("unknown", "Prices", /no pricing/),
      finding("unknown", "Checkout", /Prices comes first/),
    ]);
  });

  test("prices that are archived, missing or for another amount, until the next push", async () => {
    const { prices, products } = stripe();
    await prices.update(await onSale("starter", "month"), { active: false });
    const other = {
      product: "tollgate_pro",
      currency: "usd",
      unit_amount: 100,
      recurring: { interval: "month" },
    } as const;
    const link = `
      insert into stripe_prices (id, plan_version_id, billing_interval)
      select $1, plan_version_id, billing_interval from stripe_prices where id = $2`;
    await stack.sql(link, [(await prices.create(other)).id, await onSale("pro", "month")]);
    await stack.sql(link, ["price_of_another_account", await onSale("pro", "year")]);
    await products.update("tollgate_enterprise", { active: false });

    expect((await amiss()).filter(({ check }) => check !== "Checkout")).toMatchObject(
      [
        /Starter by the month .* archived/,
        /Pro by the month is \$1 a month in Stripe, but \$49 a month/,
        /Pro by the year is price_of_another_account, which .* does not have/,
        /Enterprise by the month .* archived product/,
        /Enterprise by the year .* archived product/,
      ].map((text) => finding("fault", "Prices", text)),
    );
    await publishCatalog(project.catalog, { actor: "script:pricing", cause: "test" });
    expect(await amiss()).toEqual([]);
  });

  test("a customer from the other mode, and a key that may not read disputes", async () => {
    const message =
      "No such customer: 'cus_1'; a similar object exists in live mode, but a test mode key was used";
    const missing = new Stripe.errors.StripeInvalidRequestError({ code: "resource_missing", message });
    vi.spyOn(stripe().customers, "retrieve").mockRejectedValue(missing);
    expect(await amiss()).toMatchObject([finding("fault", "Customers", /made in live mode/)]);
    vi.spyOn(stripe().disputes, "list").mockRejectedValue(new Stripe.errors.StripePermissionError({}));
    expect((await amiss())[0]).toMatchObject(finding("fault", "Stripe", /may not read Disputes\./));
    vi.spyOn(stripe().paymentMethods, "list").mockRejectedValue(new Stripe.errors.StripePermissionError({}));
    expect((await amiss())[0]).toMatchObject(finding("fault", "Stripe", /Disputes.* Payment Methods\./));
  });

  test("an endpoint that is disabled, lacks events, has another version, or is not there", async () => {
    const endpoints = stripe().webhookEndpoints;
    const [own] = (await endpoints.list()).data;
    await endpoints.update(own.id, { disabled: true });
    expect(await amiss()).toMatchObject([finding("fault", "Webhook", /disabled/)]);

    const enabled_events = WEBHOOK_EVENTS.filter((type) => type !== "invoice.paid");
    const { id } = await endpoints.create({ url: own.url, enabled_events, api_version: "2024-06-20" });
    expect(await amiss()).toMatchObject([
      { ...finding("fault", "Webhook", /lacks 1 of/), fix: "Add these:\ninvoice.paid" },
      finding("warning", "Webhook", /sends 2024-06-20/),
    ]);

    await endpoints.del(id);
    await endpoints.update(own.id, { disabled: false, url: `${own.url}/old` });
    const { APP_URL } = env();
    expect(await amiss()).toMatchObject([finding("unknown", "Webhook", /cannot reach this machine/)]);
    env().APP_URL = "https://app.acme.test";
    const deployed = await checkWebhook().finally(() => Object.assign(env(), { APP_URL }));
    expect(deployed).toMatchObject([{ level: "fault", fix: expect.stringContaining("invoice.paid") }]);
    await endpoints.update(own.id, { url: own.url });
  });

  test("a portal that cancels at once", async () => {
    const { configurations } = stripe().billingPortal;
    const { id } = await findPortalConfiguration();
    await configurations.update(id, {
      features: { subscription_cancel: { enabled: true, mode: "immediately" } },
    });
    expect(await amiss()).toMatchObject([
      finding("fault", "Portal", /subscription_cancel\.mode is not at_period_end/),
    ]);
    await configurations.update(id, { active: false });
    expect(await amiss()).toEqual([]);
  });
});

test.each([
  ["INFO", "maxmemory_policy:optimistic-volatile", finding("fault", "Eviction", /optimistic-volatile/)],
  ["INFO", "# Memory", finding("unknown", "Eviction", /does not show/)],
  ["evalsha", undefined, finding("fault", "Scripts", /Unexpected flag/)],
])("Redis answers %s with %s", async (command, result, expected) => {
  rewriting(
    (request) => request.includes(`["${command}"`),
    () =>
      result ? Response.json({ result }) : Response.json({ error: "ERR Unexpected flag" }, { status: 400 }),
  );
  expect(await amiss()).toMatchObject([expected]);
});

test("jobs that changed since the last sync", async () => {
  const [changed, removed, ...same] = project.jobs;
  const jobs = [{ ...changed, triggers: ["0 0 * * *"] }, ...same, { id: "new-job", triggers: [] }];
  expect(await amiss({ jobs })).toMatchObject([
    finding("fault", "Jobs", `other triggers: ${changed.id}, new-job\\.$`),
    finding("warning", "Jobs", `not in this code: ${removed.id}\\.$`),
  ]);
});

test.each([
  ["", 404, {}, finding("fault", "Jobs", /has no app/)],
  ["", 200, { isArchived: true }, finding("fault", "Jobs", /archived/)],
  [
    "",
    200,
    { latestSync: { error: "Unreachable" } },
    finding("fault", "Jobs", /last sync failed: Unreachable/),
  ],
  [
    "",
    200,
    { latestSync: { url: "https://old.acme.test/api/inngest" } },
    finding("warning", "Jobs", /old\.acme/),
  ],
  ["/functions?limit=100", 200, [{ id: "prune", isPaused: true }], finding("fault", "Jobs", /Paused: prune/)],
])("Inngest answers for the app%s with %i %j", async (path, status, data, expected) => {
  rewriting(
    (request) => request.includes(`/v2/apps/tollgate${path} `),
    () => Response.json({ data }, { status }),
  );
  expect(await amiss()).toContainEqual(expect.objectContaining(expected));
});

test("with every service out, nothing that depends on one passes", async () => {
  // Past the time for which the app keeps its own health.
  await stack.advance(60);
  for (const service of ["postgres", "redis", "stripe", "jobs"] as const) await stack.fault(service, "down");
  vi.spyOn(smtp(), "verify").mockRejectedValue(new Error("Invalid login"));
  const findings = await examine(project);
  const having = (wanted) => findings.filter(({ level }) => level === wanted).map(({ check }) => check);
  expect(having("ok")).toEqual(["Variables"]);
  expect(having("fault")).toEqual(["Supabase", "Redis", "Mail", "App"]);
});

test("docs/going-live.md lists exactly the events that the app needs", () => {
  const rows = readFileSync("docs/going-live.md", "utf8").matchAll(/^\| `([a-z_.]+)` +\| (`.*`)/gm);
  const listed = [...rows].flatMap(([, group, names]) =>
    names.match(/[\w.]+/g).map((name) => `${group}.${name}`),
  );
  expect(listed.sort()).toEqual([...WEBHOOK_EVENTS].sort());
});
