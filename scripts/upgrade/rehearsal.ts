import { chmodSync, cpSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { z } from "zod";
import type { Backend } from "@/local/settings";
import { type Database, databaseDirectory, openDatabase } from "@/local/supabase/database";
import { migrate, readMigrations } from "@/local/supabase/migrations";

type Rehearsal = Awaited<ReturnType<typeof rehearseOnCopy>>;

const entitlementRows = z.array(
  z.object({ id: z.string(), name: z.string(), has: z.record(z.string(), z.string()) }),
);

/** Migrates a copy of the local database, and returns the orgs whose entitlements differ. Throws if a migration fails. */
export async function rehearseOnCopy(dataDir: string, backend: Backend, migrations = readMigrations()) {
  // Both copies are asked about one instant, so that a trial that ends meanwhile is no change. It comes after
  // the migrations, so that a grant that one of them makes has begun.
  const { instant, after } = await withCopy(dataDir, backend, async (database) => {
    await migrate(database, dataDir, migrations);
    const [row] = await database.sql("select private.now()::text as instant");
    const instant = String(row?.instant);
    return { instant, after: await entitlementsAt(database, instant) };
  });
  const before = await withCopy(dataDir, backend, (database) => entitlementsAt(database, instant));

  const changed = [...before].flatMap(([id, { name, has: had }]) => {
    const has = after.get(id)?.has ?? {};
    const changes = Object.keys({ ...had, ...has })
      .filter((capability) => had[capability] !== has[capability])
      .map((capability) => ({ capability, before: had[capability], after: has[capability] }));
    return changes.length > 0 ? [{ id, name, changes }] : [];
  });
  return { orgs: before.size, changed };
}

export function describeRehearsal({ orgs, changed }: Rehearsal) {
  return [
    `The migrations apply. Orgs whose entitlements would change: ${changed.length} of ${orgs}.`,
    ...changed.flatMap(({ id, name, changes }) => [
      `  ${name} (${id})`,
      ...changes.map(
        ({ capability, before = "none", after = "none" }) => `    ${capability}: ${before} → ${after}`,
      ),
    ]),
  ].join("\n");
}

/** Even opening a database writes to it, so the original is only ever copied. */
async function withCopy<T>(dataDir: string, backend: Backend, work: (database: Database) => Promise<T>) {
  const copy = mkdtempSync(path.join(tmpdir(), "tollgate-rehearsal-"));
  try {
    // Under root, PostgreSQL runs as another user, who has to enter it.
    chmodSync(copy, 0o711);
    cpSync(databaseDirectory(dataDir, backend), databaseDirectory(copy, backend), {
      recursive: true,
      dereference: true,
      // The lock of a server that was killed.
      filter: (file) => path.basename(file) !== "postmaster.pid",
    });
    const database = await openDatabase(copy, backend);
    return await work(database).finally(database.close);
  } finally {
    rmSync(copy, { recursive: true, force: true });
  }
}

/** The resolver's answers by org, such as { seats: "5", api_calls: "10000 soft until 2030-02-01 00:00:00+00" }. */
async function entitlementsAt({ sql }: Database, instant: string) {
  // A stack that was stopped during its first start has no resolver yet, and no orgs.
  const [resolver] = await sql("select 1 from pg_proc where oid = to_regproc('private.resolve')");
  const rows = resolver
    ? await sql(
        `select id, name, (
          select coalesce(jsonb_object_agg(
            capability, concat_ws(' ', value #>> '{}', case when soft then 'soft' end, 'until ' || until)
          ), '{}')
          from private.resolve(orgs.id, $1::text::timestamptz)
        ) as has
        from public.orgs order by name, id`,
        [instant],
      )
    : [];
  return new Map(entitlementRows.parse(rows).map((org) => [org.id, org]));
}
