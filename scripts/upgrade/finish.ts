import { spawnSync } from "node:child_process";
import {
  entries,
  git,
  isInHistory,
  isMergingRelease,
  RELEASE,
  refuseUncommittedChanges,
  tryGit,
  uncommittedChanges,
  unmergedFiles,
} from "./git";

const NEXT = "Then run `npm run upgrade -- --continue`. To give up, run `npm run upgrade -- --undo`.";

/** All that follows the merge. Each step is a new process, so it runs the merged code, and each can be repeated. */
export function finish() {
  const merging = isMergingRelease();
  if (merging) refuseConflicts();
  else if (!isInHistory(RELEASE)) throw new Error("There is no upgrade to continue.");
  // You have committed the merge yourself, so any change since then is not part of it.
  else refuseUncommittedChanges();

  step("Installing packages", "npm", ["install", "--include=dev"]);
  step("Writing the database types", "npm", ["run", "--silent", "db:types"]);
  step("Rehearsing the migrations", process.execPath, ["--import", "tsx", "scripts/upgrade/rehearse.ts"]);

  git(["add", "--all"]);
  if (merging) git(["commit", "--no-edit", "--cleanup=strip"]);
  else if (uncommittedChanges()) git(["commit", "--message", "Regenerate files after an upgrade"]);
  console.log(`
The upgrade is committed, and nothing is pushed. Read the notes in docs/upgrading.md, and run your tests.
To go back, run \`npm run upgrade -- --undo\`.`);
}

function refuseConflicts() {
  const marked = entries(tryGit(["grep", "--files-with-matches", "-z", "^<<<<<<< yours"]) ?? "");
  const files = [...new Set([...unmergedFiles(), ...marked])].map((file) => `  ${file}\n`).join("");
  if (files)
    throw new Error(
      `You and the release both changed these files:\n${files}Resolve each one and \`git add\` it, or \`git rm\` it.\n${NEXT}`,
    );
}

function step(title: string, command: string, args: string[]) {
  console.log(`\n${title}`);
  if (spawnSync(command, args, { stdio: "inherit" }).status !== 0)
    throw new Error(`\n${title} failed. Fix what it reports above.\n${NEXT}`);
}
