import { existsSync, readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { getAuthSchemaSql, SUPABASE_AUTH_HELPERS_SQL } from "@supabase/lite";
import { ROOT } from "../settings";
import { StackError } from "../stack-error";
import type { Database } from "./database";
import { describeFailure } from "./migration-failure";

/** What a new hosted project has before its first migration, and the Supabase CLI's record of migrations. */
const PLATFORM = `
  create role anon nologin;
  create role authenticated nologin;
  create role service_role nologin bypassrls;
  create schema extensions;
  create extension pgcrypto with schema extensions;
  ${getAuthSchemaSql()};
  ${SUPABASE_AUTH_HELPERS_SQL};
  grant usage on schema public, auth, extensions to anon, authenticated, service_role;
  create schema supabase_migrations;
  create table supabase_migrations.schema_migrations (version text primary key, statements text[], name text);
`;

export function readMigrations(folder = path.join(ROOT, "supabase/migrations")) {
  return (existsSync(folder) ? readdirSync(folder) : [])
    .filter((name) => name.endsWith(".sql"))
    .sort()
    .map((name) => ({ name, text: readFileSync(path.join(folder, name), "utf8") }));
}

const HISTORY = "supabase_migrations.schema_migrations";
const quoted = (text: string) => `'${text.replaceAll("'", "''")}'`;

/** Applies each new migration once, in order, in a transaction of its own. */
export async function migrate({ sql }: Database, dataDir: string, migrations = readMigrations()) {
  const [platform] = await sql(`select to_regclass('${HISTORY}') is not null as ready`);
  if (!platform?.ready) await sql(PLATFORM);

  const applied = await sql(`
    select version || '_' || name || '.sql' as name, statements[1] as text from ${HISTORY} order by version`);
  for (const row of applied) {
    const file = migrations.find(({ name }) => name === row.name);
    if (file?.text === row.text) continue;
    throw new StackError(
      `The migration ${row.name} was ${file ? "changed" : "removed"} after it was applied.\n` +
        `Put the change in a new migration, or delete the data folder (${dataDir}) to start afresh.`,
    );
  }
  for (const { name, text } of migrations) {
    if (applied.some((row) => row.name === name)) continue;
    const [, version, topic = ""] = name.match(/^(\d+)_(.*)\.sql$/) ?? [];
    if (!version)
      throw new StackError(`The Supabase CLI would skip ${name}. Name it <timestamp>_<topic>.sql.`);
    const record = `insert into ${HISTORY} values ('${version}', array[${quoted(text)}], ${quoted(topic)})`;
    await sql(`${text}\n;${record}`).catch(async (error) => {
      throw new StackError(await describeFailure({ name, text }, error, sql));
    });
  }
}
