// On a made-up resolver. .ci/check-upgrade.ts rehearses the real migrations.
import { execFileSync } from "node:child_process";
import { readdirSync, statSync } from "node:fs";
import path from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { readSettings } from "@/local/settings";
import { openDatabase } from "@/local/supabase/database";
import { migrate } from "@/local/supabase/migrations";
import { describeRehearsal, rehearseOnCopy } from "@/scripts/upgrade/rehearsal";
import { removeFolder, temporaryFolder } from "../support/folders";

const { backend } = readSettings();
const dataDir = temporaryFolder();
const ours = {
  name: "1_ours.sql",
  text: `
    create schema private;
    create function private.now() returns timestamptz return now();
    create table orgs (id text, name text);
    create table grants (
      org_id text, capability text, value jsonb, soft boolean, until timestamptz, starts_at timestamptz default now()
    );
    create function private.resolve(org text, at_time timestamptz) returns setof grants language sql as $$
      select * from grants where org_id = org and starts_at <= at_time
      -- It differs between any two instants.
      union all select org, 'clock', to_jsonb(at_time), false, null, null
    $$`,
};
const yours = {
  name: "9_yours.sql",
  text: `
    insert into orgs values ('a', 'Acme'), ('b', 'Bolt'), ('c', 'Calm');
    insert into grants values ('a', 'seats', '5'), ('b', 'calls', '100'), ('b', 'export', 'true'), ('c', 'seats', '1')`,
};
const rehearse = (text) => rehearseOnCopy(dataDir, backend, [ours, { name: "2_new.sql", text }, yours]);
const lastWrites = () =>
  readdirSync(dataDir, { recursive: true }).map((file) => [file, statSync(path.join(dataDir, file)).mtimeMs]);

beforeAll(async () => {
  const database = await openDatabase(dataDir, backend);
  await migrate(database, dataDir, [ours, yours]).finally(database.close);
});
afterAll(() => removeFolder(dataDir));

test("a migration dated before yours is tried on a copy, and each org that it changes is listed", async () => {
  const untouched = lastWrites();
  const rehearsal = await rehearse(`
    update grants set value = '3' where org_id = 'a';
    insert into grants values ('a', 'support', '"priority"');
    update grants set soft = true, until = '2031-01-01Z' where capability = 'calls';
    delete from grants where capability = 'export'`);
  expect(describeRehearsal(rehearsal).split("\n")).toEqual([
    "The migrations apply. Orgs whose entitlements would change: 2 of 3.",
    "  Acme (a)",
    "    seats: 5 → 3",
    "    support: none → priority",
    "  Bolt (b)",
    "    calls: 100 → 100 soft until 2031-01-01 00:00:00+00",
    "    export: true → none",
  ]);
  expect(lastWrites()).toEqual(untouched);
});

test("a migration that the data breaks is named, with the cause", async () => {
  await expect(rehearse("create unique index on grants (capability)")).rejects.toThrow(
    /2_new.sql:1 failed: could not create unique index/,
  );
});

test("with no local data there is nothing to rehearse", () => {
  const env = { ...process.env, LOCAL_DATA_DIR: path.join(dataDir, "none") };
  const output = execFileSync(process.execPath, ["--import", "tsx", "scripts/upgrade/rehearse.ts"], { env });
  expect(String(output)).toContain("There is no local data");
});
