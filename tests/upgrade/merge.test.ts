import { beforeAll, describe, expect, test } from "vitest";
import { json, lines, PACKAGE, useRepositories } from "./repositories";

const { firstRelease, forkOf } = useRepositories();
const local = (...names) => Object.fromEntries(names.map((name) => [name, `file:packages/${name}`]));
const packageFiles = (...names) => ({
  "package.json": json({ ...PACKAGE, dependencies: local(...names) }),
  "package-lock.json": json({
    lockfileVersion: 3,
    packages: Object.fromEntries(
      names.flatMap((name) => [
        [`node_modules/${name}`, { resolved: `packages/${name}`, link: true }],
        [`packages/${name}`, {}],
      ]),
    ),
  }),
  ...Object.fromEntries(names.map((name) => [`packages/${name}/package.json`, json({ name })])),
});

const tollgate = firstRelease({
  ...packageFiles("apple"),
  "pricing.config.ts": lines("price"),
  "lib/brand.ts": lines("brand"),
  "lib/clients/log.ts": lines("log"),
  "lib/logbook/events.ts": lines("events"),
  "app/(app)/projects/page.tsx": lines("page"),
  "supabase/migrations/2_logbook.sql": lines("logbook"),
});
const [removed, kept] = [forkOf(tollgate), forkOf(tollgate)];

tollgate.commit({
  "lib/clients/log.ts": null,
  "lib/runtime/log.ts": lines("log"),
  "lib/logbook": null,
  "features/logbook/events.ts": lines("events"),
});
/** Too little is left for Git to see the first release's file in it. */
const rewritten = (word, first) =>
  lines(word, {
    ...Array.from({ length: 20 }, (_, line) => (line > 2 ? `Reworded ${line}` : undefined)),
    0: first,
  });
const release = tollgate.commit({
  ...packageFiles("apple", "cherry"),
  "pricing.config.ts": lines("price", { 19: "A dearer plan" }),
  "lib/brand.ts": lines("brand", { 19: "Another colour" }),
  "tollgate.config.ts": "The release's settings\n",
  "lib/runtime/log.ts": rewritten("log"),
  "lib/clients/log.ts": "A re-export\n",
  "features/logbook/events.ts": rewritten("events"),
  "features/logbook/new.ts": lines("new"),
  "app/(app)/projects/page.tsx": lines("page", { 19: "A fix" }),
  "supabase/migrations/3_tollgate_fix.sql": lines("fix"),
  "supabase/migrations/4_logbook.sql": lines("purge"),
  "lib/clients/database.types.ts": "The release's types\n",
  "scripts/upgrade/rehearse.ts": 'console.log("The second release rehearses.")',
});

describe("a fork that removed Logbook after its first deploy", () => {
  let before;
  let result;
  beforeAll(() => {
    before = removed.commit({
      ...packageFiles("apple", "banana"),
      "pricing.config.ts": lines("price", { 0: "My plan" }),
      "lib/clients/log.ts": lines("log", { 0: "My edit" }),
      "lib/logbook": null,
      "app/(app)/projects/page.tsx": "My own page of projects\n",
      "supabase/migrations/5_drop_logbook.sql": lines("drop"),
      "lib/clients/database.types.ts": "My types\n",
    });
    result = removed.upgrade("tollgate", "main");
  });

  test("gets one merge commit, finished by the release's code, and nothing is pushed", () => {
    expect(result).toEqual({ status: 0, output: expect.stringContaining("The second release rehearses.") });
    expect(removed.git("log", "-1", "--format=%P %s")).toBe(`${before} ${release} Upgrade Tollgate to main`);
    expect(removed.git("status", "--porcelain")).toBe("");
    expect(tollgate.git("for-each-ref", "--format=%(objectname)")).toBe(release);
  });

  test("keeps its pricing and its brand, edited or not, and gets the settings file that it lacked", () => {
    expect(removed.read("pricing.config.ts")).toBe(lines("price", { 0: "My plan" }));
    expect(removed.read("lib/brand.ts")).toBe(lines("brand"));
    expect(removed.read("tollgate.config.ts")).toBe("The release's settings\n");
    expect(result.output).toContain("Kept your lib/brand.ts");
  });

  test("gets nothing of Logbook's, and its types come from the migrations that it then has", () => {
    expect(removed.git("ls-files", "features", "lib/logbook")).toBe("");
    expect(removed.read("app/(app)/projects/page.tsx")).toBe("My own page of projects\n");
    expect(removed.read("lib/clients/database.types.ts")).toBe(
      "1_orgs.sql\n2_logbook.sql\n3_tollgate_fix.sql\n5_drop_logbook.sql\n",
    );
  });

  test("has its own package beside the release's, though both were added on the same line", () => {
    const dependencies = local("apple", "banana", "cherry");
    expect(removed.read("package.json")).toBe(json({ ...PACKAGE, dependencies }));
    expect(JSON.parse(removed.read("package-lock.json")).packages[""].dependencies).toEqual(dependencies);
    expect(removed.read("node_modules/cherry/package.json")).not.toBeNull();
  });

  test("finds its edit in a file that was moved and then rewritten", () => {
    expect(removed.read("lib/runtime/log.ts")).toBe(rewritten("log", "My edit"));
    expect(removed.read("lib/clients/log.ts")).toBe("A re-export\n");
  });

  test("keeps the same things through the next release, which has a merge of its own", () => {
    const third = forkOf(tollgate);
    const paths = third.read("scripts/upgrade/paths.ts");
    const commit = third.commit({
      "scripts/upgrade/paths.ts": paths.replace("YOURS = [", 'YOURS = ["lib/runtime/log.ts", '),
      "lib/runtime/log.ts": "Not wanted\n",
      "tollgate.config.ts": "Other settings\n",
      "features/logbook/new.ts": "A fix\n",
      "lib/fix.ts": "A fix\n",
    });
    expect(removed.upgrade(third.folder, commit.slice(0, 7))).toMatchObject({ status: 0 });
    expect(removed.git("diff", "--name-only", "HEAD^")).toBe("lib/fix.ts\nscripts/upgrade/paths.ts");
  });
});

test("a fork that kept Logbook has its edits in the moved files, and can undo the upgrade", () => {
  const before = kept.commit({
    "lib/logbook/events.ts": lines("events", { 0: "My edit" }),
    "lib/logbook/mine.ts": lines("mine"),
  });
  expect(kept.upgrade("tollgate", "main")).toMatchObject({ status: 0 });
  expect(kept.git("diff", "--name-only", release, "HEAD", "--", "app", "features", "supabase")).toBe(
    "features/logbook/events.ts",
  );
  expect(kept.read("features/logbook/events.ts")).toBe(rewritten("events", "My edit"));
  expect(kept.git("ls-files", "lib/logbook")).toBe("lib/logbook/mine.ts");

  kept.write({ "lib/brand.ts": "Not committed\n" });
  expect(kept.upgrade("--undo")).toEqual({ status: 1, output: expect.stringContaining("lib/brand.ts") });
  const later = kept.commit();
  expect(kept.upgrade("--undo")).toEqual({
    status: 1,
    output: expect.stringContaining("made commits since"),
  });
  expect(kept.git("rev-parse", "HEAD")).toBe(later);

  kept.git("reset", "--hard", "HEAD^");
  expect(kept.upgrade("--undo")).toMatchObject({ status: 0 });
  expect([kept.git("rev-parse", "HEAD"), kept.git("status", "--porcelain")]).toEqual([before, ""]);
  expect(kept.read("node_modules/cherry/package.json")).toBeNull();
});
