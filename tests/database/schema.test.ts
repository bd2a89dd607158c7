import { describe, expect, onTestFinished, test } from "vitest";
import { db } from "@/lib/clients/supabase";
import { serviceApi } from "../support/service-api";
import { useStack } from "../support/stack";

const stack = useStack({ quick: true });
const service = serviceApi(stack);
const names = async (query) => (await stack.sql(query)).map(({ name }) => name).sort();
const OURS = "('public'::regnamespace, 'private'::regnamespace)";
const functions = (where) =>
  names(`select proname as name from pg_proc where pronamespace in ${OURS} and ${where}`);
const relations = (where) =>
  names(`select relname as name from pg_class where relnamespace in ${OURS} and ${where}`);

/** The functions that a member may run. Add one only if it checks the caller itself. */
const OPEN_TO_MEMBERS = [
  "caller_is_read_only",
  "clock_offset",
  "my_memberships",
  "my_orgs",
  "now",
  "orgs_with",
];

test("one insert of ten projects fails whole, for the server too", async () => {
  const { orgId } = await stack.org("free");
  const { status } = await db()
    .from("projects")
    .insert(Array(10).fill({ org_id: orgId, name: "P" }));
  expect(status).toBe(402);
  expect((await service.has(orgId, "projects")).used).toBe(0);
});

test("the audit log says who, what and why, cannot be edited, and outlives the org", async () => {
  const { orgId } = await stack.org("free");
  const reply = await service.override(orgId, "seats", 9, { actor: "sales", reason: "Pilot" });
  await stack.sql("delete from orgs where id = $1", [orgId]);

  const [entry] = await stack.sql(
    "select * from audit_log where org_id = $1 and subject = 'grants' order by id",
    [orgId],
  );
  expect(entry).toMatchObject({
    actor: "sales",
    cause: `request:${reply.headers.get("x-request-id")}`,
    old_value: null,
    new_value: { capability: "seats", value: 9, reason: "Pilot" },
  });
  for (const edit of ["update audit_log set actor = 'x'", "delete from audit_log", "truncate audit_log"]) {
    await expect(stack.sql(edit)).rejects.toThrow("cannot be changed or removed");
  }
});

test("a grant is never rewritten, so the resolver answers for the past", async () => {
  const { orgId } = await stack.org("free");
  await service.override(orgId, "seats", 9);
  await stack.advance(60);
  await service.override(orgId, "seats", 4);
  await expect(stack.sql("update grants set value = '99' where org_id = $1", [orgId])).rejects.toThrow(
    "not changed",
  );
  const [{ rank }] = await stack.sql(
    "select rank from private.resolve($1, private.now() - interval '30 seconds', 'seats')",
    [orgId],
  );
  expect(Number(rank)).toBe(9);
});

test("a write that got the lock after another does not act in the other's past", async () => {
  const { orgId } = await stack.org("free");
  await stack.sql(`do $$ begin
    perform from generate_series(1, 50000);
    insert into grants (org_id, source, capability, value, reason, actor, starts_at)
    values ('${orgId}', 'override', 'seats', '9', 'First', 'tests', clock_timestamp() + private.clock_offset());
    perform add_grant('${orgId}', 'override', '{"capability": "seats", "value": 4}', 'Second', 'tests', 'test');
  end $$`);
  const grants = await stack.sql("select reason from grants where org_id = $1 order by starts_at, id", [
    orgId,
  ]);
  expect(grants.map(({ reason }) => reason)).toEqual(["First", "Second"]);
});

test("every function of Tollgate's sets its search_path, as Supabase's advisor asks", async () => {
  const tollgates = `exists (
    select from supabase_migrations.schema_migrations
    where (version like '20261201%' or name ~ '^(tollgate|logbook)')
      and statements[1] like '%function ' || pronamespace::regnamespace || '.' || proname || '(%'
  )`;
  expect(await functions(tollgates)).toContain("resolve");
  expect(
    await functions(`${tollgates} and not coalesce(proconfig::text like '%search_path=%', false)`),
  ).toEqual([]);
});

test("a query that joins the resolver with itself, as settling a hold does, is too cheap to be JIT-compiled", async () => {
  const [explained] = await stack.sql(`explain (format json) select private.now()
    from private.resolve(gen_random_uuid(), now()) earlier, private.resolve(gen_random_uuid(), now()) latest`);
  const [{ setting }] = await stack.sql("select setting from pg_settings where name = 'jit_above_cost'");
  expect(explained["QUERY PLAN"][0].Plan["Total Cost"]).toBeLessThan(Number(setting));
});

test("a founder's trigger that names a table without its schema still works when an org is made", async () => {
  await stack.sql(`
    create table fixture_welcomes (org_id uuid);
    grant insert on fixture_welcomes to service_role;
    create function welcome() returns trigger language plpgsql as $$
      begin insert into fixture_welcomes values (new.id); return null; end $$;
    create trigger welcome after insert on orgs for each row execute function welcome()`);
  onTestFinished(() => stack.sql("drop function welcome cascade; drop table fixture_welcomes"));
  const { orgId } = await stack.org("free");
  expect(await stack.sql("select org_id from fixture_welcomes")).toEqual([{ org_id: orgId }]);
});

describe.each(["as migrated", "with ALL granted on every table"])("%s", (state) => {
  test("the schema keeps its rules", async () => {
    if (state !== "as migrated")
      await stack.sql("grant all on all tables in schema public to anon, authenticated");
    expect(await relations("relkind = 'r'")).toContain("grants");
    expect(await relations("relkind in ('r', 'p') and not relrowsecurity")).toEqual([]);
    expect(
      await relations(
        "relkind in ('v', 'm') and not coalesce(reloptions @> '{security_invoker=true}', false)",
      ),
    ).toEqual([]);
    expect(
      await functions(`prosecdef and not coalesce(proconfig @> '{"search_path=\\"\\""}', false)`),
    ).toEqual([]);
    expect(await functions("prosecdef and pronamespace = 'public'::regnamespace")).toEqual([]);
    expect(await functions("has_function_privilege('anon', oid, 'execute')")).toEqual([]);
    expect(await functions("has_function_privilege('authenticated', oid, 'execute')")).toEqual(
      OPEN_TO_MEMBERS,
    );
  });

  test("a member who calls Supabase directly changes and sees nothing more", async () => {
    const [full, other] = [await stack.org("free"), await stack.org("pro")];
    const [user, spare] = [await stack.user(), await stack.org("free")];
    for (const { orgId } of [full, spare]) {
      await stack.sql("insert into members (org_id, user_id, role) values ($1, $2, 'member')", [
        orgId,
        user.id,
      ]);
    }
    await db()
      .from("projects")
      .insert([full, full, full, spare, other].map(({ orgId }) => ({ org_id: orgId, name: "P" })));
    const [{ id: projectId }] = await stack.sql("select id from projects where org_id = $1", [spare.orgId]);
    await service.use(other.orgId, 5);
    await stack.settle();
    const tables = await names(
      "select relname as name from pg_class where relnamespace = 'public'::regnamespace and relkind in ('r', 'v')",
    );
    // The app writes its statistics on a timer.
    const steady = tables.filter((table) => !["check_counts", "check_latencies"].includes(table));
    const everything = () =>
      Promise.all(steady.map((table) => stack.sql(`select * from ${table} t order by t::text`)));
    const before = await everything();
    const member = await stack.asUser(user);
    const org_id = full.orgId;

    await member.from("members").update({ role: "owner" }).eq("user_id", user.id);
    await member.from("members").insert({ org_id: other.orgId, user_id: user.id, role: "owner" });
    await member.from("plan_versions").update({ entitlements: {} }).gt("id", 0);
    await member
      .from("grants")
      .insert({ org_id, source: "override", capability: "seats", value: 99, reason: "r", actor: "a" });
    await member.rpc("add_grant", {
      org: org_id,
      grant_source: "override",
      setting: { capability: "seats", value: 99 },
      grant_reason: "r",
      actor: "a",
      cause: "c",
    });
    await member.from("counts").update({ used: 0 }).eq("org_id", org_id);
    await member.from("orgs").insert({ name: "Mine" });
    await member.from("projects").update({ org_id }).eq("id", projectId);
    await member.from("projects").insert({ org_id: other.orgId, name: "Planted" });

    expect(await everything()).toEqual(before);
    expect((await member.from("projects").select()).data).toHaveLength(4);
    for (const table of tables) {
      expect(JSON.stringify((await member.from(table).select()).data), table).not.toContain(other.orgId);
    }
  });
});
