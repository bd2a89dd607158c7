import { setFlagsFromString } from "node:v8";
import { PGlite } from "@electric-sql/pglite";
import { pgcrypto } from "@electric-sql/pglite/contrib/pgcrypto";
import { HOSTED_PROJECT, HOSTED_ROLES } from "@/local/supabase/hosted-project";
import { describeFailure } from "@/local/supabase/migration-failure";
import { readMigrations } from "@/local/supabase/migrations";

export const migrationFiles = () => readMigrations().map(({ name }) => name);

/** Applies the migrations to an empty database in memory, as `supabase db push` would. Close it afterwards. */
export async function rehearseMigrations(migrations = readMigrations()): Promise<PGlite> {
  // It is gone before optimising its WebAssembly would have paid for itself.
  setFlagsFromString("--liftoff-only");
  const database = new PGlite({ extensions: { pgcrypto } });
  await database.exec(HOSTED_ROLES + HOSTED_PROJECT);
  for (const migration of migrations) {
    await database.exec(migration.text).catch(async (error) => {
      const message = await describeFailure(migration, error, (text) => database.exec(text));
      await database.close();
      throw new Error(message);
    });
  }
  return database;
}
