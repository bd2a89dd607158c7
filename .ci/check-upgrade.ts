// Makes a fork of release 1, upgrades it to the current commit as docs/upgrading.md says, and runs the fork's tests.
//   npx tsx .ci/check-upgrade.ts
import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { isInHistory, tryGit } from "@/scripts/upgrade/git";
import { removeFolder, temporaryFolder } from "@/tests/support/folders";

const page = readFileSync("docs/upgrading.md", "utf8");
const [, RELEASE_1 = "", FIRST_UPGRADE = ""] =
  page.match(/^Release 1 is commit `(\w+)`.*?^```sh\n(.*?)^```$/ms) ??
  assert.fail("docs/upgrading.md has no steps for release 1.");

/** Run by release 1's code. Acme buys Pro before the founder adds to that plan, which a later migration makes up for. */
const MAKE_LOCAL_DATA = `
  import { parseCatalog } from "@/lib/catalog";
  import { pushCatalog } from "@/lib/operator/catalog-push";
  import { createAccount } from "@/local/accounts";
  import { pointLibAt } from "@/local/point-lib";
  import { startServices } from "@/local/services";
  import { readSettings } from "@/local/settings";
  import { wire } from "@/local/wiring";
  import pricing from "@/pricing.config";

  const stops = [];
  const wiring = await wire(readSettings(), (stop) => stops.unshift(stop));
  pointLibAt(wiring.ownEnv);
  await startServices(wiring, (stop) => stops.unshift(stop));
  const push = (draft) => pushCatalog(parseCatalog(draft), { actor: "founder", cause: "push" });
  const earlier = structuredClone(pricing);
  delete earlier.capabilities.insights;
  delete earlier.plans.pro.entitlements.insights;
  await push(earlier);
  await createAccount("pro", { org: "Acme" });
  await createAccount("free", { org: "Bolt" });
  await push(pricing);
  for (const stop of stops) await stop();
  process.exit();`;

if (!isInHistory(RELEASE_1) || tryGit(["rev-parse", "--is-shallow-repository"]) === "true")
  skip(`this checkout lacks the full Git history, with release 1 (${RELEASE_1}) in it`);
if (execSync("npx tsx .ci/is-as-shipped.ts", { encoding: "utf8" }).trim() !== "true")
  skip("this project is already yours");

const folder = temporaryFolder();
const fork = path.join(folder, "fork");
const env: NodeJS.ProcessEnv = {
  ...process.env,
  PROJECT: process.cwd(),
  ...{ GIT_AUTHOR_NAME: "Founder", GIT_AUTHOR_EMAIL: "founder@example.com" },
  ...{ GIT_COMMITTER_NAME: "Founder", GIT_COMMITTER_EMAIL: "founder@example.com" },
  ...{ LOCAL_BACKEND: "embedded", LOCAL_DATA_DIR: undefined, LOCAL_BUILD: undefined },
  npm_config_prefer_offline: "true",
};

try {
  makeFork();
  const before = run("git rev-parse HEAD");
  const dataBefore = hashLocalData();

  const output = step("Upgrading", FIRST_UPGRADE);
  assert.equal(run("git log -1 --format=%P"), `${before} ${tryGit(["rev-parse", "HEAD"])}`);
  assert.equal(run("git status --porcelain"), "");
  const added = run(`git diff --name-only --diff-filter=A ${RELEASE_1} ${before}`).split("\n");
  assert.equal(
    run(`git diff --name-only ${before} -- pricing.config.ts lib/brand.ts '${added.join("' '")}'`),
    "",
  );
  assert.equal(run("git ls-files '*logbook*' 'app/(app)/projects' app/api/v1/projects"), "");
  assert.deepEqual(lockedVersions(fork), { ...lockedVersions("."), "node_modules/luxon": "3.4.4" });
  assert.match(run("cat lib/clients/database.types.ts"), /\bboards: /);
  assert.doesNotMatch(run("cat supabase/sql-functions.md"), /_logbook\.sql/);
  assert.match(output, /would change: 1 of 2\.\n {2}Acme .*\n {4}insights: false → true\n\n/);
  assert.equal(hashLocalData(), dataBefore);

  step("Checking the lock file and the types", "npm ci --dry-run; npm run typecheck");
  const tests = added.filter((file) => file.endsWith(".test.ts"));
  assert(tests.includes("tests/features.test.ts"));
  step("Running the fork's tests", `npm test -- ${tests.join(" ")} tests/structure`);
} finally {
  removeFolder(folder);
}

/** It has followed its release's guide, and has a brand, a package and local data of its own. */
function makeFork() {
  step(
    "Checking out release 1",
    `git init --quiet --bare --initial-branch=main tollgate.git
    git -C "$PROJECT" push --quiet --no-verify "$PWD/tollgate.git" HEAD:refs/heads/main
    git clone --quiet --origin tollgate tollgate.git fork
    git -C fork reset --quiet --hard ${RELEASE_1}`,
    folder,
  );
  // npm replaces a package's folder whole, but writes its own record in place, so that must not be a link.
  // The install removes what release 1 did not have. Luxon goes on the line where a later release added a package.
  step(
    "Installing its packages",
    `cp --archive --link "$PROJECT/node_modules" . 2>/dev/null || cp --archive --force "$PROJECT/node_modules" .
    rm -rf node_modules/.cache node_modules/.vite* node_modules/.package-lock.json
    cp "$PROJECT/node_modules/.package-lock.json" node_modules
    npm install --save-dev luxon@3.4.4`,
  );
  writeFileSync(path.join(fork, "make-local-data.ts"), MAKE_LOCAL_DATA);
  step(
    "Making it yours",
    `mv .git ../git
    npx tsx .ci/follow-docs.ts
    mv ../git .git
    sed -i 's/name: "Logbook"/name: "Shout"/; s/HUE = 268/HUE = 20/' lib/brand.ts
    mkdir .local
    npx tsx make-local-data.ts
    rm make-local-data.ts
    git add --all
    git commit --quiet --message "Make it mine"`,
  );
}

function lockedVersions(project: string) {
  const { packages } = JSON.parse(run("git show HEAD:package-lock.json", project));
  return Object.fromEntries(Object.keys(packages).map((name) => [name, packages[name].version]));
}

function hashLocalData() {
  return run("tar --create --sort=name .local | sha256sum");
}

function run(commands: string, cwd = fork) {
  try {
    return execSync(`set -e; exec 2>&1\n${commands}`, { cwd, env, encoding: "utf8" }).trim();
  } catch (error) {
    throw new Error(`These commands failed:\n${commands}\n\n${Object(error).stdout}`);
  }
}

function step(title: string, commands: string, cwd = fork) {
  console.log(`\n# [${Math.round(process.uptime())} s] ${title}`);
  const output = run(commands, cwd);
  if (output) console.log(output);
  return output;
}

function skip(reason: string): never {
  console.log(`The upgrade from release 1 is not checked, because ${reason}.`);
  process.exit();
}
