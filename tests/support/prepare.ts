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
import { withLock } from "@/local/lock";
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

/** A data folder that `fill` has prepared, kept for as long as `sources` stay the same. */
async function cachedFolder(sources: string[], fill: (folder: string) => Promise<unknown>) {
  const cache = path.join(ROOT, "node_modules/.cache/tollgate", readSettings().backend);
  const cached = path.join(cache, hashFiles(sources));
  mkdirSync(cache, { recursive: true });
  await withLock(`${cached}.lock`, async () => {
    if (existsSync(cached)) return utimesSync(cached, new Date(), new Date());
    for (const old of readdirSync(cache).map((name) => path.join(cache, name))) {
      const usedAt = statSync(old, { throwIfNoEntry: false })?.mtimeMs ?? 0;
      if (Date.now() - usedAt > UNUSED_MS) removeFolder(old);
    }
    // PostgreSQL's own user may be unable to enter the project, so the work is done elsewhere.
    const draft = temporaryFolder();
    try {
      await fill(draft);
      cpSync(draft, `${cached}.new`, { recursive: true });
      renameSync(`${cached}.new`, cached);
    } finally {
      removeFolder(draft);
    }
  });
  return cached;
}

/** Making an empty database takes as long as migrating it, so that is kept too. */
async function databaseTemplate() {
  const open = async (folder: string) =>
    (await import("@/local/supabase/database")).openDatabase(folder, readSettings().backend);
  const platform = ["local/supabase", "package-lock.json"];
  const empty = await cachedFolder(platform, async (folder) => (await open(folder)).close());
  return cachedFolder([...platform, "supabase/migrations", TEST_TABLE], async (folder) => {
    const { migrate } = await import("@/local/supabase/migrations");
    cpSync(empty, folder, { recursive: true });
    const database = await open(folder);
    await migrate(database, folder)
      .then(() => database.sql(readFileSync(path.join(ROOT, TEST_TABLE), "utf8")))
      .finally(database.close);
  });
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
