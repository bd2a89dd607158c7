// Runs the Supabase commands in docs/going-live.md with the real CLI, as a role that is no superuser.
//   npx tsx .ci/check-supabase-cli.ts [PostgreSQL's bin folder]
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import postgres from "postgres";
import { HOSTED_PROJECT, HOSTED_ROLES } from "@/local/supabase/hosted-project";
import { readMigrations } from "@/local/supabase/migrations";
import { startPostgresServer } from "@/local/supabase/postgres-server";
import { filesOf, releases } from "@/tests/releases/releases";
import { removeFolder, temporaryFolder } from "@/tests/support/folders";

const guide = readFileSync("docs/going-live.md", "utf8");
const migrations = readMigrations();
const notRun = new Set(commandsIn(guide));

/** Like an older project's, it takes any `resolve` for pg_graphql's, and drops a function that is not ours. */
const OLD_TRIGGER = `
  reset role;
  create schema graphql_public;
  grant usage on schema graphql_public to project_owner;
  create function graphql_public.graphql() returns jsonb return null::jsonb;
  create function extensions.on_resolve() returns event_trigger language plpgsql as $$ begin
    if exists (select from pg_event_trigger_ddl_commands() join pg_proc on oid = objid where proname = 'resolve') then
      drop function graphql_public.graphql;
    end if;
  end $$;
  create event trigger on_resolve on ddl_command_end when tag in ('CREATE FUNCTION') execute function extensions.on_resolve();
  grant set on parameter session_replication_role to project_owner;`;

const [dataFolder, workFolder] = [temporaryFolder(), temporaryFolder()];
const server = await startPostgresServer(dataFolder, process.argv[2]);
try {
  console.log((await query("select version()"))[0]?.version);
  await query(HOSTED_ROLES);
  cpSync("supabase", path.join(workFolder, "supabase"), {
    recursive: true,
    filter: (file) => !file.endsWith(".temp"),
  });

  await newProject("fresh");
  await follow("2. Supabase", "fresh");
  // Shows that the advisor would have noticed a missing search_path.
  await query("alter function private.resolve reset search_path", "fresh");
  expectFailure("db advisors --remote --fail-on warn", "fresh", /private.resolve.* search_path/);

  for (const release of releases()) {
    const database = await newProject(`release_${release}`);
    const released = JSON.parse(readFileSync(filesOf(release).migrations, "utf8"));
    // A founder's own migration, dated after those of the next release.
    const yours = { name: "29990101000000_yours.sql", text: "select 1" };
    checkOut([...migrations.filter(({ name }) => name in released), yours]);
    expectSuccess("db push --remote", database);
    await follow("Each later release", database, [...migrations, yours]);
  }

  const old = await newProject("old", OLD_TRIGGER);
  checkOut(migrations);
  expectFailure("db push --remote", old, /must be owner of function graphql_public.graphql/);
  const heading = "A Supabase project from before May 2026";
  const stopped = migrations.find(({ name }) => section(heading).includes(name));
  await query(`${section(heading).match(/```sql\n(.*?)```/s)?.[1]}${stopped?.text}`, old, "project_owner");
  await follow(heading, old);

  assert.deepEqual([...notRun], [], "The guide has commands that this check does not run.");
} finally {
  await server.stop();
  for (const folder of [dataFolder, workFolder]) removeFolder(folder);
}

/** `login` and `link` are left out, because they need an account. */
function commandsIn(text: string) {
  return (
    text.match(/(?<=npx supabase )(?!login|link)[^`\n]+/g) ?? assert.fail("No Supabase command was found.")
  );
}

function section(heading: string) {
  return (
    guide.split(/^## /m).find((text) => text.startsWith(heading)) ??
    assert.fail(`The guide has no "${heading}".`)
  );
}

function query(text: string, database = "postgres", user = "postgres") {
  const sql = postgres({ ...server.address, database, user, max: 1, onnotice: () => {} });
  return sql.unsafe(text).finally(() => sql.end());
}

async function newProject(database: string, extras = "") {
  console.log(`\n# Project: ${database}`);
  await query(`create database ${database}`);
  await query(HOSTED_PROJECT + extras, database);
  return database;
}

/** Leaves these migrations, and no others, where the CLI looks for them. */
function checkOut(files: typeof migrations) {
  const folder = path.join(workFolder, "supabase/migrations");
  for (const { name } of readMigrations(folder)) rmSync(path.join(folder, name));
  for (const { name, text } of files) writeFileSync(path.join(folder, name), text);
}

/** Runs the CLI with `database` in place of the linked project. */
function supabase(command: string, database: string) {
  assert.match(
    command,
    /^config validate| --remote( |$)/,
    "Without --remote, this would not reach a hosted project.",
  );
  const socket = encodeURIComponent(server.address.host);
  const url = `postgresql://project_owner@${socket}/${database}?host=${socket}&port=5432&sslmode=disable`;
  const args = command.replace("--remote", `--remote=${url}`).split(" ");
  const quiet = { SUPABASE_TELEMETRY_DISABLED: "1", SUPABASE_NO_UPDATE_NOTIFIER: "1" };
  const { status, stdout, stderr } = spawnSync(
    path.resolve("node_modules/.bin/supabase"),
    [...args, "--agent=no"],
    {
      cwd: workFolder,
      env: { ...process.env, ...quiet, SUPABASE_HOME: workFolder, SUPABASE_YES: "1" },
      encoding: "utf8",
    },
  );
  console.log(`npx supabase ${command}: exit ${status}`);
  return { status, output: stdout + stderr };
}

function expectSuccess(command: string, database: string) {
  const { status, output } = supabase(command, database);
  // `config validate` exits with 0 after a warning.
  assert(status === 0 && !output.includes("⚠"), output);
}

function expectFailure(command: string, database: string, cause: RegExp) {
  const { status, output } = supabase(command, database);
  assert(status !== 0 && cause.test(output), output);
}

/** Runs a section's commands, which must pass with no warning and leave every migration applied. */
async function follow(heading: string, database: string, files = migrations) {
  checkOut(files);
  for (const command of commandsIn(section(heading))) {
    expectSuccess(command, database);
    notRun.delete(command);
  }
  const applied = await query(
    "select version || '_' || name || '.sql' as name from supabase_migrations.schema_migrations order by 1",
    database,
  );
  assert.deepEqual(
    applied.map(({ name }) => name),
    files.map(({ name }) => name),
  );
}
