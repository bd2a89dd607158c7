// What the stacks of a test run share: one production build, and one migrated database to copy.
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  statSync,
  utimesSync,
} from "node:fs";
import path from "node:path";
import { productionBuild } from "@/local/build";
import { hashFiles } from "@/local/hash-files";
import { readJson, writeJson } from "@/local/json-file";
import { ROOT, readSettings } from "@/local/settings";
import { removeFolder, temporaryFolder } from "./folders";

const UNUSED_MS = 3_600_000;
const TEST_TABLE = "tests/support/projects.sql";

/** The first file to ask does the work. The rest get its result or its error, whatever is edited meanwhile. */
async function oncePerRun(name: string, make: () => Promise<string>) {
  if (!process.env.LOCAL_RUN_DIR) return make();
  const file = path.join(process.env.LOCAL_RUN_DIR, `${name}.json`);
  const outcome =
    readJson<{ made?: string; error?: string }>(file) ??
    (await make().then(
      (made) => ({ made, error: undefined }),
      (error) => ({ made: undefined, error: error.message }),
    ));
  writeJson(file, outcome);
  if (!outcome.made) throw new Error(outcome.error);
  return outcome.made;
}

async function databaseTemplate() {
  const { backend } = readSettings();
  const cache = path.join(ROOT, "node_modules/.cache/tollgate", backend);
  const template = path.join(
    cache,
    hashFiles(["supabase/migrations", "local/supabase", TEST_TABLE, "package-lock.json"]),
  );
  if (existsSync(template)) {
    utimesSync(template, new Date(), new Date());
    return template;
  }

  const { openDatabase } = await import("@/local/supabase/database");
  const { migrate } = await import("@/local/supabase/migrations");
  const draft = temporaryFolder();
  const copy = `${template}.${process.pid}`;
  try {
    const database = await openDatabase(draft, backend);
    await migrate(database, draft)
      .then(() => database.sql(readFileSync(path.join(ROOT, TEST_TABLE), "utf8")))
      .finally(database.close);
    mkdirSync(cache, { recursive: true });
    for (const old of readdirSync(cache).map((name) => path.join(cache, name))) {
      const usedAt = statSync(old, { throwIfNoEntry: false })?.mtimeMs ?? 0;
      if (Date.now() - usedAt > UNUSED_MS) removeFolder(old);
    }
    cpSync(draft, copy, { recursive: true });
    // Another run may have finished the same template first.
    if (!existsSync(template)) renameSync(copy, template);
  } finally {
    removeFolder(draft);
    removeFolder(copy);
  }
  return template;
}

export function sharedBuild() {
  return oncePerRun("build", () => productionBuild(Number(process.env.LOCAL_RUN_PID ?? process.pid)));
}

/** A new data folder that holds only a migrated database. Copying one is far quicker than making one. */
export async function migratedDataFolder() {
  const template = await oncePerRun("database", databaseTemplate);
  const dataDir = temporaryFolder();
  cpSync(template, dataDir, { recursive: true });
  return dataDir;
}
