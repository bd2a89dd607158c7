import { execFileSync } from "node:child_process";
import {
  BEFORE,
  commitOf,
  git,
  isInHistory,
  isMergingRelease,
  RELEASE,
  refuseUncommittedChanges,
} from "./git";

/** Takes back the last upgrade, whether it stopped halfway or is your newest commit. */
export function undo() {
  if (!isMergingRelease()) {
    if (!isInHistory(RELEASE)) throw new Error("There is no upgrade to undo.");
    if (commitOf("HEAD^1") !== commitOf(BEFORE) || commitOf("HEAD^2") !== commitOf(RELEASE))
      throw new Error(`You have made commits since the upgrade. To drop them along with it, run:
  git reset --keep ${BEFORE} && npm install`);
    refuseUncommittedChanges();
  }
  git(["reset", "--hard", isMergingRelease() ? "HEAD" : BEFORE]);
  execFileSync("npm", ["install", "--include=dev", "--no-save"], { stdio: "inherit" });
  console.log(`\nThe upgrade is undone. You are back at ${git(["log", "-1", "--format=%h %s"])}`);
}
