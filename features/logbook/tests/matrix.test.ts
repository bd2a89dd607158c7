import { describe, expect, test } from "vitest";
import { addGrant, can, consume, getEntitlements, limit, refreshOrg } from "@/lib/entitlements";
import { useStack } from "@/tests/support/stack";

// Every plan under every source of grant. The expected values are written out here, apart from the catalog
// and the resolver, and TypeScript, the API and Postgres must each arrive at them.

const stack = useStack({ quick: true });
const GB = 1e9;
const ALL = "unlimited";
const KEYS = [
  "export_csv",
  "audit_log",
  "analytics",
  "support",
  "seats",
  "projects",
  "storage",
  "batch_size",
  "api_calls",
  "api_rate",
];
const row = (...values) => Object.fromEntries(KEYS.map((key, index) => [key, values[index]]));
const PLANS = {
  free: row(false, false, "basic", "community", 2, 3, 5 * GB, 10, 1_000, 60),
  starter: row(true, false, "basic", "email", 5, 10, 20 * GB, 100, 10_000, 300),
  pro: row(true, true, "advanced", "email", 15, 50, 100 * GB, 1_000, 50_000, 1_200),
  enterprise: row(true, true, "advanced", "sla", ALL, ALL, ALL, 1_000, ALL, 6_000),
};
const MIDDLING = row(true, true, "advanced", "email", 4, 12, 30 * GB, 50, 5_000, 500);
const LOW = row(false, false, "basic", "community", 1, 1, 1_000, 2, 50, 40);

const ORDER = [false, true, "basic", "advanced", "community", "email", "sla"];
const rank = (value) => (value === ALL ? Infinity : typeof value === "number" ? value : ORDER.indexOf(value));
const best = (a, b) => row(...KEYS.map((key) => (rank(a[key]) >= rank(b[key]) ? a[key] : b[key])));
const plus = (value, more) => (value === ALL ? ALL : value + more);

async function fromBilling(orgId, source, key, quantity = 1) {
  await stack.sql(
    `insert into grants (org_id, source, plan_version_id, quantity, reason, actor)
     select $1, $2::grant_source, id, $4, 'A test', 'tests' from plan_versions where key = $3`,
    [orgId, source, key, quantity],
  );
  await refreshOrg(orgId);
}

async function fromPerson(orgId, source, values) {
  const by = { actor: "tests", cause: "matrix" };
  for (const capability of KEYS) {
    await addGrant(source, {
      orgId,
      capability,
      value: values[capability],
      until: null,
      reason: "A test",
      by,
    });
  }
}

const GRANTS = {
  "nothing else": [async () => {}, (plan) => plan],
  "a trial": [(orgId) => fromBilling(orgId, "trial", "pro"), (plan) => best(plan, PLANS.pro)],
  "an add-on": [
    (orgId) => fromBilling(orgId, "addon", "extra_seats", 3),
    (plan) => ({ ...plan, seats: plus(plan.seats, 3) }),
  ],
  "a promotion": [(orgId) => fromPerson(orgId, "promotion", MIDDLING), (plan) => best(plan, MIDDLING)],
  "an override": [(orgId) => fromPerson(orgId, "override", MIDDLING), () => MIDDLING],
  "every source, a low override last": [
    async (orgId) => {
      await fromBilling(orgId, "trial", "pro");
      await fromBilling(orgId, "addon", "extra_seats", 3);
      await fromPerson(orgId, "promotion", MIDDLING);
      await fromPerson(orgId, "override", MIDDLING);
      await fromPerson(orgId, "override", LOW);
    },
    () => LOW,
  ],
};

const valuesOf = ({ capabilities }) => row(...KEYS.map((key) => capabilities[key].value));

describe.each(Object.keys(PLANS))("%s", (plan) => {
  test.each(Object.keys(GRANTS))("with %s", async (grant) => {
    const account = await stack.org(plan);
    const { orgId, apiKey: token } = account;
    await stack.settle();
    const [give, expected] = GRANTS[grant];
    await give(orgId);
    const want = expected(PLANS[plan]);
    const soft = !grant.includes("override") && (grant === "a trial" || plan === "pro");

    // TypeScript
    expect(valuesOf(await getEntitlements(orgId))).toEqual(want);
    expect(await can(orgId, "export_csv")).toBe(want.export_csv);
    expect(await can(orgId, "audit_log")).toBe(want.audit_log);
    expect(await can(orgId, "analytics", "advanced")).toBe(want.analytics === "advanced");
    expect(await can(orgId, "support", "email")).toBe(want.support !== "community");
    expect((await limit(orgId, "seats")).limit).toBe(want.seats);

    // The API
    expect(valuesOf((await stack.api("/api/v1/entitlements", { token })).body)).toEqual(want);
    const project = await stack.api("/api/v1/projects", { token, body: { name: "First" } });
    expect(project.headers.get("x-ratelimit-limit")).toBe(String(want.api_rate));
    const path = `/api/v1/projects/${project.body.id}`;
    const send = (count) =>
      stack.api(`${path}/events`, { token, body: { events: Array(count).fill({ name: "e" }) } });
    expect((await send(want.batch_size)).status).toBe(201);
    expect((await send(want.batch_size + 1)).status).toBe(402);
    expect((await stack.api(`${path}/export`, { token })).status).toBe(want.export_csv ? 200 : 403);
    const all = want.api_calls === ALL ? 1e12 : want.api_calls;
    expect((await consume(orgId, "api_calls", { amount: all })).allowed).toBe(soft || want.api_calls === ALL);

    // Postgres, with the member's own token
    const db = await stack.asUser(account);
    const sees = async (table) =>
      (await db.from(table).select().eq("org_id", orgId).throwOnError()).data.length > 0;
    expect(await sees("audit_log")).toBe(want.audit_log);
    expect(await sees("event_breakdown")).toBe(want.analytics === "advanced");
    const insert = async (count) =>
      (await db.from("projects").insert(Array(count).fill({ org_id: orgId, name: "P" }))).status;
    const room = want.projects === ALL ? 100 : want.projects - 1;
    if (room > 0) expect(await insert(room)).toBe(201);
    expect(await insert(1)).toBe(want.projects === ALL ? 201 : 402);
    const invite = (count) =>
      stack.sql(
        `insert into invitations (org_id, email, role, token_hash, expires_at)
         select $1, gen_random_uuid() || '@example.com', 'member', gen_random_uuid(), 'infinity' from generate_series(1, $2::int)`,
        [orgId, count],
      );
    await invite(want.seats === ALL ? 30 : want.seats - 1);
    if (want.seats !== ALL) await expect(invite(1)).rejects.toThrow(`The limit on seats is ${want.seats}`);
  });
});
