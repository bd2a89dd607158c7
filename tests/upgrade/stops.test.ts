import { mkdirSync } from "node:fs";
import { createServer } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { announce } from "@/local/running";
import { json, lines, PACKAGE, useRepositories } from "./repositories";

const { dataDir, firstRelease, forkOf } = useRepositories({
  npm: '[ "$1" != run ] || echo Regenerated > lib/clients/database.types.ts',
});
const tollgate = firstRelease({ "lib/env.ts": lines("env") });
const first = tollgate.git("rev-parse", "HEAD");
const release = tollgate.commit({
  "lib/env.ts": lines("env", { 0: "Ours" }),
  "package.json": json({ ...PACKAGE, description: "Ours" }),
  "scripts/upgrade/rehearse.ts": `import { existsSync } from "node:fs";
    if (existsSync("bad-data")) { console.error("A migration failed."); process.exit(1); }`,
});
tollgate.git("tag", "--annotate", "--message=Two", "v2");

function oldFork() {
  const fork = forkOf(tollgate);
  fork.git("reset", "--hard", first);
  return fork;
}
const refusal = (cause) => ({ status: 1, output: expect.stringContaining(cause) });
const stateOf = (fork) => [fork.git("rev-parse", "HEAD"), fork.git("status", "--porcelain")];

const untouched = oldFork();
test.each([
  [["tollgate"], "Usage:"],
  [["tollgate", "v9"], "couldn't find remote ref v9"],
  [["tollgate", "main:other"], "is not the name of a branch"],
  [["./nowhere", "main"], "does not appear to be a git repository"],
  [["--continue"], "no upgrade to continue"],
  [["--undo"], "no upgrade to undo"],
])("%j is refused, and changes nothing", (args, cause) => {
  expect(untouched.upgrade(...args)).toEqual(refusal(cause));
  expect(stateOf(untouched)).toEqual([first, ""]);
});

test("uncommitted work is named, and stays", () => {
  const fork = oldFork();
  fork.write({ "notes.md": "Mine" });
  expect(fork.upgrade("tollgate", "main")).toEqual(refusal("Commit or stash them first:\n?? notes.md"));
  expect(stateOf(fork)).toEqual([first, "?? notes.md"]);
});

test("a running stack has to be stopped first", async () => {
  const panel = createServer();
  await new Promise((resolve) => panel.listen(0, "127.0.0.1", resolve));
  mkdirSync(dataDir);
  onTestFinished(announce(dataDir, { pid: process.pid, panelPort: panel.address().port }));
  onTestFinished(() => panel.close());
  expect(untouched.upgrade("tollgate", "main")).toEqual(
    refusal(`(process ${process.pid}) is using ${dataDir}`),
  );
  expect(stateOf(untouched)).toEqual([first, ""]);
});

test("a conflict and a failed step each stop it, until they are put right", () => {
  const fork = oldFork();
  const before = fork.commit({ "lib/env.ts": lines("env", { 0: "Mine" }), "bad-data": "" });
  expect(fork.upgrade("tollgate", "v2")).toEqual(refusal("these files:\n  lib/env.ts\nResolve"));
  expect(fork.read("lib/env.ts")).toContain("<<<<<<< yours\nMine\n=======\nOurs\n>>>>>>> release\n");
  expect(fork.upgrade("tollgate", "v2")).toEqual(refusal("An upgrade is under way"));

  fork.git("add", "lib/env.ts");
  expect(fork.upgrade("--continue")).toEqual(refusal("  lib/env.ts\n"));
  fork.write({ "lib/env.ts": "Both\n" });
  expect(fork.upgrade("--continue")).toEqual(refusal("Rehearsing the migrations failed"));
  expect(fork.git("rev-parse", "HEAD")).toBe(before);

  fork.write({ "bad-data": null });
  expect(fork.upgrade("--continue")).toMatchObject({ status: 0 });
  expect(fork.git("log", "-1", "--format=%P%n%B")).toBe(`${before} ${release}\nUpgrade Tollgate to v2`);
  expect(fork.git("show", "HEAD:lib/env.ts")).toBe("Both");
  expect(fork.upgrade("tollgate", "v2")).toEqual({ status: 0, output: "You already have v2.\n" });
});

test("an upgrade is undone at a conflict", () => {
  const fork = oldFork();
  const before = fork.commit({ "lib/env.ts": null });
  expect(fork.upgrade("tollgate", "main")).toEqual(refusal("  lib/env.ts\n"));
  expect(fork.upgrade("--undo")).toMatchObject({ status: 0 });
  expect(stateOf(fork)).toEqual([before, ""]);
});

test("two values for one key of package.json are a conflict, which the founder may commit before going on", () => {
  const fork = oldFork();
  const mine = { "package.json": json({ ...PACKAGE, description: "Mine" }) };
  fork.commit(mine);
  expect(fork.upgrade("tollgate", "main")).toEqual(refusal("  package.json\n"));
  const merge = fork.commit(mine);
  expect(fork.upgrade("--continue")).toMatchObject({ status: 0 });
  expect(fork.git("diff", "--name-only", merge, "HEAD")).toBe("lib/clients/database.types.ts");
});

/** As "Use this template" or `git init` leaves it. */
function copyWithoutHistory(edits) {
  const fork = oldFork();
  fork.write({ ".git": null });
  fork.git("init");
  fork.commit(edits);
  return fork;
}

test("an exact copy with no shared history is merged from the commit that it copied", () => {
  const fork = copyWithoutHistory({});
  fork.commit({ "lib/env.ts": lines("env", { 19: "Mine" }) });
  expect(fork.upgrade(tollgate.folder, "main")).toMatchObject({ status: 0 });
  expect(fork.read("lib/env.ts")).toBe(lines("env", { 0: "Ours", 19: "Mine" }));
});

test("a copy that was edited before its first commit is told the step to take, and that step works", () => {
  const fork = copyWithoutHistory({ "lib/env.ts": lines("env", { 19: "Mine" }) });
  const refused = fork.upgrade(tollgate.folder, "main");
  expect(refused).toEqual(refusal(`--no-edit ${first}`));
  fork.git(...refused.output.match(/git (merge .*)/)[1].split(" "));
  expect(fork.upgrade(tollgate.folder, "main")).toMatchObject({ status: 0 });
  expect(fork.read("lib/env.ts")).toBe(lines("env", { 0: "Ours", 19: "Mine" }));
});
