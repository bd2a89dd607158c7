// Founders' databases have run these migrations and will not run them again, so an edit would never reach them.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { readMigrations } from "@/local/supabase/migrations";
import { filesOf, migrationHashes, releases } from "./releases";

/** Logbook's may be removed, but not edited. */
function changedSince(release, migrations) {
  const now = migrationHashes(migrations);
  return Object.entries(JSON.parse(readFileSync(filesOf(release).migrations, "utf8")))
    .filter(([name, hash]) => (name in now ? now[name] !== hash : !name.endsWith("_logbook.sql")))
    .map(([name]) => name);
}

describe.each(releases())("release %s", (release) => {
  const [first, ...rest] = readMigrations();

  test("none of its migrations has changed", () => {
    const advice = "These migrations are released. Restore them, and put the change in a new one";
    expect(changedSince(release, [first, ...rest]), advice).toEqual([]);
  });

  test("an edit, a new name and a removal are each noticed", () => {
    const edited = { ...first, text: `${first.text}\n` };
    const renamed = { ...first, name: `1${first.name}` };
    for (const migrations of [[edited, ...rest], [renamed, ...rest], rest])
      expect(changedSince(release, migrations)).toContain(first.name);
  });
});
