import { z } from "zod";
import { db, rows } from "@/lib/clients/supabase";
import { env } from "@/lib/env";
import {
  type Finding,
  fault,
  findingsOrOk,
  listNames,
  missingFrom,
  ok,
  reasonOf,
  unknown,
  warning,
} from "./finding";

const names = z.array(z.string());

/** What the SQL function `schema_report` returns. */
export const schemaReport = z.object({
  migrations: names.nullable(),
  objects: names,
  tablesWithoutRls: names,
  viewsPastRls: names,
  grants: z.array(z.object({ role: z.string(), object: z.string(), privilege: z.string() })),
});

export type SchemaReport = z.infer<typeof schemaReport>;

/**
 * The files in supabase/migrations, and the schema that they give an empty database, or the error if they could not
 * be run.
 */
export type Migrations = { files: string[]; result: SchemaReport | Error };

const PUSH = "Run `npx supabase db push --remote --include-all`.";

export async function checkSupabase(): Promise<Finding[]> {
  const { host } = new URL(env().SUPABASE_URL);
  const { error, status } = await db().from("orgs").select("id").limit(1).retry(false);
  if (status === 401)
    return [fault(`${host} refuses SUPABASE_SECRET_KEY.`, "Copy it from Project Settings > API Keys.")];
  // An error about a missing table or grant still shows that the key was accepted.
  if (!error || /^(PGRST205|42)/.test(error.code ?? "")) return [ok(`${host} takes the secret key.`)];
  return [
    fault(
      `${host} does not serve the Data API (${reasonOf(error.message)}).`,
      "Check SUPABASE_URL, that the project is not paused, and that its Data API is on and exposes `public`.",
    ),
  ];
}

/** Reads the database's schema report. Undefined if the migration that adds `schema_report` has not been applied. */
export async function readSchema(): Promise<SchemaReport | undefined> {
  try {
    return schemaReport.parse(await rows(db().rpc("schema_report")));
  } catch (error) {
    if (["PGRST202", "42883"].includes(Object(error).code)) return undefined;
    throw error;
  }
}

export async function checkMigrations({ files, result }: Migrations): Promise<Finding[]> {
  const found = await readSchema();
  if (!found) return [fault("Some or all of them have not been applied.", PUSH)];
  const versionOf = (file: string) => file.replace(/_.*/, "");
  const pending = files.filter((file) => found.migrations?.includes(versionOf(file)) === false);
  const foreign = missingFrom(found.migrations ?? [], files.map(versionOf));
  const missing =
    result instanceof Error || pending.length > 0 ? [] : missingFrom(result.objects, found.objects);

  return findingsOrOk(`All ${files.length} are applied, and all that they make is there.`, [
    !found.migrations &&
      unknown(
        "the database has no record of migrations, so they were not applied with the Supabase CLI.",
        "Record each that you ran with `npx supabase migration repair --remote --status applied <version>`.",
      ),
    pending.length > 0 && fault(`Not applied: ${listNames(pending)}.`, PUSH),
    foreign.length > 0 &&
      warning(
        `Applied, but not in supabase/migrations: ${listNames(foreign)}.`,
        "Check out the code that is deployed.",
      ),
    missing.length > 0 &&
      fault(
        `The migrations make these, but they are missing or turned off: ${listNames(missing)}.`,
        "Add a migration that makes them. Editing one that has been applied changes nothing.",
      ),
    result instanceof Error && unknown(`what they should make is not known. ${result.message}`),
  ]);
}
