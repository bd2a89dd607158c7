// `npm run upgrade`. See docs/upgrading.md.
// This folder's Git steps import only Node.js itself: they run while packages are missing and files are in conflict.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import { fetchRelease } from "./fetch";
import { finish } from "./finish";
import { git, isInHistory, isMerging, isMergingRelease, refuseUncommittedChanges, tryGit } from "./git";
import { undo } from "./undo";

const USAGE = `Usage:
  npm run upgrade -- <remote> <ref>   Merges a release. The remote is a name, a URL or a path.
  npm run upgrade -- --continue       Goes on after you have resolved a conflict or fixed an error.
  npm run upgrade -- --undo           Goes back to where you were before the last upgrade.`;

async function main() {
  // npm keeps this flag for itself, and the script would go on to merge.
  if (process.env.npm_config_dry_run) throw new Error(`There is no dry run: upgrade, then undo.\n${USAGE}`);
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { continue: { type: "boolean" }, undo: { type: "boolean" } },
  });
  const flags = Object.keys(values);
  const [remote, ref] = positionals;
  if (tryGit(["rev-parse", "--show-prefix"]) !== "" || !tryGit(["rev-parse", "--verify", "HEAD"]))
    throw new Error(
      "This folder must be the top of a Git repository. Run `git init`, and commit your files.",
    );

  if (remote && ref && positionals.length === 2 && flags.length === 0) return upgrade(remote, ref);
  if (positionals.length > 0 || flags.length !== 1) throw new Error(USAGE);
  return values.undo ? undo() : finish();
}

async function upgrade(remote: string, ref: string) {
  if (isMergingRelease())
    throw new Error("An upgrade is under way. Go on with --continue, or give up with --undo.");
  if (isMerging()) throw new Error("A merge is under way. Commit it, or run `git merge --abort`.");
  refuseUncommittedChanges();
  // Not imported above, because it loads files of the local stack, which --undo must work without.
  await (await import("./running-stack")).refuseRunningStack();

  const release = fetchRelease(remote, ref);
  if (isInHistory(release)) return console.log(`You already have ${ref}.`);
  if (!tryGit(["rev-parse", "--verify", `${release}:scripts/upgrade/merge.ts`]))
    throw new Error(
      `${ref} has no scripts/upgrade, so it is not a release of Tollgate later than release 1.`,
    );

  // The release merges itself: only it knows where its files are, and what has to follow the merge.
  const folder = mkdtempSync(path.join(tmpdir(), "tollgate-upgrade-"));
  try {
    const archive = path.join(folder, "release.tar");
    git(["archive", "--output", archive, release, "package.json", "scripts/upgrade"]);
    execFileSync("tar", ["-xf", archive, "-C", folder]);
    const theirs: typeof import("./merge") = await import(
      pathToFileURL(path.join(folder, "scripts/upgrade/merge.ts")).href
    );
    await theirs.mergeRelease(release, ref);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

await main().catch((error: Error) => {
  console.error(error.message);
  process.exitCode = 1;
});
