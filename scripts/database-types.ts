// Writes the files that are generated from the migrations, with no database running. `--check` only compares.

import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { generateFunctionIndex } from "./database/function-index";
import { generateTypes } from "./database/types";
import { migrationFiles } from "./rehearse-migrations";

const { check } = parseArgs({ options: { check: { type: "boolean" } } }).values;
const inProject = (path: string) => new URL(`../${path}`, import.meta.url);
const migrations = migrationFiles().map((name) => ({
  name,
  text: readFileSync(inProject(`supabase/migrations/${name}`), "utf8"),
}));

const GENERATORS = {
  "lib/clients/database.types.ts": generateTypes,
  "supabase/sql-functions.md": generateFunctionIndex,
};

for (const [name, generate] of Object.entries(GENERATORS)) {
  const file = inProject(name);
  const text = await generate(migrations).catch((error: Error) => {
    console.error(error.message);
    process.exit(1);
  });
  if (!check) {
    writeFileSync(file, text);
  } else if (!existsSync(file) || text !== readFileSync(file, "utf8")) {
    console.error(`${name} is older than the migrations. Run: npm run db:types`);
    process.exitCode = 1;
  }
}
