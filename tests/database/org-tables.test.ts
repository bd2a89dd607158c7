import { readFileSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { parseCatalog } from "@/lib/catalog";
import { setSuspended } from "@/lib/entitlements";
import own from "@/pricing.config";
import { checkMigrationKeys } from "@/scripts/migration-keys";
import { userId } from "../support/people";
import { serviceApi } from "../support/service-api";
import { useStack } from "../support/stack";
import { by, team } from "../support/team";

const stack = useStack({ quick: true });
const unguarded = async () =>
  (await stack.sql("select name::text from private.unguarded_tables() name order by 1")).map(
    ({ name }) => name,
  );
const run = (statements) => stack.sql(`do $$ begin ${statements}; end $$`);

/** A table as docs/making-it-yours.md makes one. */
const addTable = (name) =>
  run(`
    create table public.${name} (id serial, org_id uuid not null references public.orgs, name text);
    alter table public.${name} enable row level security;
    create policy "Members manage them" on public.${name} for all to authenticated
    using (org_id = any ((select private.my_orgs())::uuid[]));
    grant all on public.${name}, public.${name}_id_seq to authenticated`);

test("every table that an org's members may write refuses those who may only read", async () => {
  expect(await unguarded(), "In a migration, call private.guard_writes('public.<table>') for each").toEqual(
    [],
  );
});

test("every key that a migration names is in the pricing", async () => {
  await expect(checkMigrationKeys(parseCatalog(own))).resolves.toBeUndefined();
});

test("a read-only member and a suspended org write to no table, whenever it was made", async () => {
  const tables = ["older_counted", "older_plain", "newer_counted", "newer_plain"];
  for (const table of tables.slice(0, 2)) await addTable(table);
  // Before guard_writes, limit_rows made only the triggers that count.
  await run(`perform private.limit_rows('older_counted', 'storage');
    ${["insert", "update", "delete", "move"].map((on) => `drop trigger writer_on_${on} on older_counted`).join(";")}`);
  expect(await unguarded()).toEqual(["older_counted", "older_plain"]);
  const migration = readFileSync("supabase/migrations/20261227000700_tollgate_guards.sql", "utf8");
  await stack.sql(migration.match(/^select private\.guard_writes.*/m)[0]);
  for (const table of tables.slice(2)) await addTable(table);
  await run("perform private.limit_rows('newer_counted', 'storage'), private.guard_writes('newer_plain')");

  const [org, other] = [await team(stack, "free"), await team(stack, "free")];
  const until = new Date(Date.now() + 86_400_000).toISOString();
  await serviceApi(stack).override(org.orgId, "seats", 3, { until });
  await org.join();
  const late = await userId(stack, await org.join());
  await stack.sql("insert into members (org_id, user_id, role) values ($1, $2, 'member')", [
    other.orgId,
    late,
  ]);
  await stack.advance(15 * 86_400);

  const as = (user, statement) =>
    run(`perform set_config('request.jwt.claims', '{"sub": "${user}"}', true);
      perform set_config('request.jwt.claim.sub', '${user}', true);
      set local role authenticated; ${statement}`);
  const writes = (table) => [
    `insert into ${table} (org_id) values ('${org.orgId}')`,
    `update ${table} set name = 'New'`,
    `delete from ${table}`,
  ];
  for (const table of tables) {
    await as(org.user.id, writes(table)[0]);
    for (const write of [...writes(table), `update ${table} set org_id = '${other.orgId}'`])
      await expect(as(late, write), write).rejects.toThrow("You can only read");
  }

  await setSuspended({ orgId: org.orgId, suspended: true, reason: "Spam", by });
  for (const write of tables.flatMap(writes))
    await expect(as(org.user.id, write), write).rejects.toThrow(/suspended|limit on storage is 0/);
  const direct = await stack.asUser(org);
  await setSuspended({ orgId: org.orgId, suspended: false, reason: "A mistake", by });
  await direct.from("projects").insert({ org_id: org.orgId, name: "Kept" }).throwOnError();
  await setSuspended({ orgId: org.orgId, suspended: true, reason: "Spam", by });
  expect((await direct.from("projects").delete().eq("org_id", org.orgId)).status).toBe(403);
});

describe("a misspelling in a migration", () => {
  test("of a key stops the push with its file, line and cause, until its table is dropped", async () => {
    await addTable("typos");
    const calls = [
      "select private.limit_rows('public.typos', 'seets')",
      "select private.freeze_with('public.typos', 'api_calls', 'id')",
      "create policy gated on public.typos for select using (org_id = any (private.orgs_with('audit_logs')))",
    ];
    for (const each of calls) await stack.sql(each);
    writeFileSync(`${stack.dataDir}/1_typos.sql`, `-- private.orgs_with('comment')\n${calls.join(";\n")}`);
    const check = () => checkMigrationKeys(parseCatalog(own), stack.dataDir);

    const { message } = await check().catch((error) => error);
    expect(message.split("\n").slice(1, -1)).toEqual([
      expect.stringMatching(
        /1_typos.sql:2: "seets" is not in the pricing. limit_rows needs a count: .*seats/,
      ),
      expect.stringMatching(/1_typos.sql:3: "api_calls" is a meter. freeze_with needs a count/),
      expect.stringMatching(/1_typos.sql:4: "audit_logs" is not .* needs a gate or a tier: .*audit_log/),
    ]);
    await stack.sql("drop table typos");
    await expect(check()).resolves.toBeUndefined();
  });

  test.each([
    "limit_rows('public.projects', 'storage', 'nmae')",
    "freeze_excess('public.projects', 'projects', 'nmae')",
    "freeze_with('public.projects', 'projects', 'nmae')",
  ])("of a column fails at once: %s", async (call) => {
    await expect(stack.sql(`select private.${call}`)).rejects.toThrow('public.projects has no column "nmae"');
  });
});
