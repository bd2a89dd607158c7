import { spawnSync } from "node:child_process";

/** Your commit before the last upgrade. */
export const BEFORE = "refs/upgrade/before";
/** The commit that the last upgrade merged, or is merging. */
export const RELEASE = "refs/upgrade/release";

type Options = { input?: string; env?: Record<string, string> };

/** Returns what Git printed. Throws Git's own message if it fails. */
export function git(args: string[], { input, env }: Options = {}) {
  const { status, stdout, stderr, error } = spawnSync("git", args, {
    input,
    env: { ...process.env, ...env },
    encoding: "utf8",
    maxBuffer: Number.POSITIVE_INFINITY,
  });
  if (error) throw error;
  if (status !== 0) throw new Error(`git ${args[0]} failed:\n${(stderr || stdout).trimEnd()}`);
  return stdout.trimEnd();
}

/** For a question that Git answers with "no" by failing. */
export function tryGit(args: string[]) {
  try {
    return git(args);
  } catch {
    return undefined;
  }
}

/** Splits the output of a command that was given `-z`. */
export const entries = (output: string) => output.split("\0").filter(Boolean);

export const commitOf = (ref: string) => tryGit(["rev-parse", "--verify", `${ref}^{commit}`]);
export const isInHistory = (ref: string) =>
  tryGit(["merge-base", "--is-ancestor", ref, "HEAD"]) !== undefined;
export const isMerging = () => commitOf("MERGE_HEAD") !== undefined;
export const isMergingRelease = () => isMerging() && commitOf("MERGE_HEAD") === commitOf(RELEASE);
export const unmergedFiles = () => entries(git(["diff", "--name-only", "--diff-filter=U", "-z"]));
export const uncommittedChanges = () => git(["status", "--porcelain", "--untracked-files=normal"]);

export function refuseUncommittedChanges() {
  const changes = uncommittedChanges();
  if (changes) throw new Error(`You have uncommitted changes. Commit or stash them first:\n${changes}`);
}
