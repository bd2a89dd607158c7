import { expect, test } from "vitest";
import { db } from "@/lib/clients/supabase";
import {
  addGrant,
  can,
  catalogFor,
  consume,
  explain,
  guardRoute,
  isReleased,
  refreshOrg,
  revokeGrant,
  setSuspended,
} from "@/lib/entitlements";
import { flushChecks } from "@/lib/entitlements/check-log";
import { addProject } from "../support/projects";
import { serviceApi } from "../support/service-api";
import { useStack } from "../support/stack";
import { by } from "../support/team";

const stack = useStack({ quick: true });
const service = serviceApi(stack);
const inDays = (days) => new Date(Date.now() + days * 86_400_000).toISOString();

/** Everyone gets the second variant, so a test need not search for an org that does. */
async function during(experiment, variant, work) {
  const variants = [
    { key: "control", weight: 0 },
    { key: "b", weight: 1, ...variant },
  ];
  const row = { key: `e${Date.now()}`, variants, reason: "To learn", actor: "tests", ...experiment };
  const { data } = await db().from("experiments").insert(row).select().single().throwOnError();
  await work(data).finally(() =>
    stack.sql("update experiments set ended_at = private.now() where id = $1", [data.id]),
  );
}

test("explain gives the value on any date, and who is behind it", async () => {
  const { orgId } = await stack.org("starter");
  await stack.sql(
    "insert into grants (org_id, source, plan_version_id, quantity, reason, actor) select $1, 'addon', id, 2, 'Bought', 'stripe' from plan_versions where key = 'extra_seats'",
    [orgId],
  );
  const grant = { orgId, capability: "seats", by: { ...by, actor: "sales" } };
  await addGrant("promotion", { ...grant, value: 8, until: inDays(10), reason: "Launch" });
  const { id } = await addGrant("override", {
    ...grant,
    value: 3,
    from: inDays(2),
    until: inDays(4),
    reason: "Dispute",
  });
  const summary = async (days) => {
    const { value, chain } = await explain(orgId, "seats", { at: inDays(days) });
    return [value, ...chain.map((link) => `${link.applied ? "+" : "-"}${link.terms?.key ?? link.reason}`)];
  };

  expect(await summary(1)).toEqual([10, "+Launch", "-starter", "-free", "+extra_seats"]);
  expect(await summary(3)).toEqual([3, "+Dispute", "-Launch", "-starter", "-free", "-extra_seats"]);
  expect(await summary(11)).toEqual([7, "+starter", "-free", "+extra_seats"]);
  // Reconciliation would end the add-on, which Stripe knows nothing of.
  await stack.fault("jobs", "down");
  await stack.advance(3 * 86_400);
  await revokeGrant({ orgId, grantId: id, by });
  expect((await explain(orgId, "seats", { at: inDays(-0.5) })).chain[0]).toMatchObject({
    source: "override",
    actor: "sales",
  });
  expect((await explain(orgId, "seats", { at: inDays(0.001) })).value).toBe(10);
  await expect(explain(orgId, "seats", { at: "soon" })).rejects.toThrow("at: must be a date");
});

test("a suspension beats an override everywhere, offers no plan, and lifts without loss", async () => {
  const org = await stack.org("pro");
  const { orgId, apiKey: token } = org;
  await addProject(org);
  await setSuspended({ orgId, suspended: true, reason: "Abuse", by });
  await service.override(orgId, "api_calls", "unlimited");

  expect((await stack.api("/api/v1/ping", { token })).body).toMatchObject({
    status: 403,
    detail: expect.stringContaining("suspended"),
    upgradeUrl: null,
  });
  expect((await consume(orgId, "api_calls")).allowed).toBe(false);
  expect(await can(orgId, "export_csv")).toBe(false);
  const member = await stack.asUser(org);
  expect((await member.from("audit_log").select()).data).toEqual([]);
  expect((await member.from("projects").insert({ org_id: orgId, name: "New" })).error).not.toBeNull();
  await stack.advance(20 * 86_400);

  await setSuspended({ orgId, suspended: false, reason: "", by });
  expect((await addProject(org)).status).toBe(201);
  expect((await service.has(orgId, "projects")).used).toBe(2);
  expect(await stack.mail(org.email)).toEqual([]);
});

test("a feature that is not released is hidden; once it is, the plan decides", async () => {
  const [free, paying] = [await stack.org("free"), await stack.org("starter")];
  const route = guardRoute({ flag: "beta", requires: "export_csv" }, () => Response.json({}));
  const statuses = () =>
    Promise.all(
      [free, paying].map(async ({ orgId, apiKey }) => {
        await refreshOrg(orgId);
        return (
          await route(new Request(stack.env.APP_URL, { headers: { authorization: `Bearer ${apiKey}` } }))
        ).status;
      }),
    );
  const set = (flag) =>
    db()
      .from("flags")
      .upsert({ key: "beta", ...flag })
      .throwOnError();

  expect(await statuses()).toEqual([404, 404]);
  await set({ mode: "listed", org_ids: [paying.orgId] });
  expect(await statuses()).toEqual([404, 200]);
  await set({ mode: "on" });
  expect(await statuses()).toEqual([403, 200]);
  await set({ mode: "off" });
  expect(await statuses()).toEqual([404, 404]);
  expect(await isReleased(paying.orgId, "beta")).toBe(false);
});

test("percentages and weights split orgs as asked, and raising a percentage only adds orgs", async () => {
  const ORGS = "(select md5(n::text)::uuid as org from generate_series(1, 2000) n) orgs";
  const released = async (percentage) => {
    await db().from("flags").upsert({ key: "ramp", mode: "percentage", percentage }).throwOnError();
    return (await stack.sql(`select org from ${ORGS} where 'ramp' = any (private.flags_of(org))`)).map(
      ({ org }) => org,
    );
  };
  const [none, tenth, half] = [await released(0), await released(10), await released(50)];
  expect([none, tenth, half].map(({ length }) => Math.round(length / 200))).toEqual([0, 1, 5]);
  expect(half).toEqual(expect.arrayContaining(tenth));

  const experiment = JSON.stringify({
    key: "split",
    variants: [
      { key: "a", weight: 1 },
      { key: "b", weight: 3 },
    ],
  });
  const [{ share }] = await stack.sql(
    `select avg((private.variant_of(org, jsonb_populate_record(null::experiments, $1::text::jsonb)) ->> 'key' = 'b')::int) as share from ${ORGS}`,
    [experiment],
  );
  expect(Number(share)).toBeCloseTo(0.75, 1);
});

test("an experiment moves a free limit for Postgres too, and never lowers what was bought", async () => {
  await during({ kind: "limit", plan: "free", capability: "projects" }, { value: 1 }, async ({ id }) => {
    const org = await stack.org("free");
    expect(await service.has(org.orgId, "projects")).toMatchObject({ limit: 1, source: "experiment" });
    const insert = async () =>
      (await (await stack.asUser(org)).from("projects").insert({ org_id: org.orgId, name: "P" })).status;
    expect([await insert(), await insert()]).toEqual([201, 402]);
    expect((await explain(org.orgId, "projects")).chain).toMatchObject([
      { experiment: { variant: "b" }, applied: true },
      { value: 3, applied: false },
    ]);
    await expect
      .poll(() => stack.sql("select org_id, variant from exposures where experiment_id = $1", [id]))
      .toEqual([{ org_id: org.orgId, variant: "b" }]);
  });
  for (const [value, limit] of [
    [2, 10],
    [20, 20],
  ]) {
    await during({ kind: "limit", plan: "starter", capability: "projects" }, { value }, async () => {
      expect((await service.has((await stack.org("starter")).orgId, "projects")).limit).toBe(limit);
    });
  }
});

test("a refusal carries the variant's prompt, and links to a plan that the variant offers", async () => {
  await during({ kind: "prompt", plan: "free", capability: "api_calls" }, { prompt: "Go on." }, () =>
    during({ kind: "plans", plan: "free" }, { plans: ["pro"] }, async () => {
      const { orgId } = await stack.org("free");
      expect((await service.use(orgId, 1_001)).body).toMatchObject({
        prompt: "Go on.",
        upgradeUrl: expect.stringContaining("plan=pro"),
      });
      expect(Object.keys((await catalogFor(orgId)).plans)).toEqual(["free", "pro"]);
    }),
  );
});

test("a flood of refusals is one row with its reason, and tells the founder once that the limit is reached", async () => {
  const { orgId } = await stack.org("free");
  await stack.advance(3_600 - ((Date.now() / 1_000) % 3_600));
  await consume(orgId, "api_calls", { amount: 970 });
  for (let n = 0; n < 40; n++) await consume(orgId, "api_calls", { amount: 50 });
  await flushChecks();

  await expect
    .poll(() => stack.sql("select code, count::int, reason from refusals where org_id = $1", [orgId]))
    .toEqual([
      {
        code: "limit_reached",
        count: 40,
        reason:
          "API calls: you have used 970 of 1,000, and this needs 50 more. An owner can buy a pack on the billing page.",
      },
    ]);
  const [counts] = await stack.sql(
    "select allowed::int, refused::int from check_counts where capability = 'api_calls' order by hour desc",
  );
  expect(counts).toEqual({ allowed: 1, refused: 40 });
  await stack.settle();
  expect(
    (await stack.events("tollgate/limit.exceeded")).filter(({ data }) => data.orgId === orgId),
  ).toHaveLength(1);
});
