import { git, tryGit } from "./git";

/** The last commit of Tollgate's that you have. Throws with the step to take if Git cannot tell. */
export function findMergeBase(release: string) {
  const shared = tryGit(["merge-base", "HEAD", release]);
  if (shared) return shared;
  if (git(["rev-parse", "--is-shallow-repository"]) === "true")
    throw new Error("This clone lacks its older commits. Run `git fetch --unshallow`, then upgrade again.");

  // "Use this template" and `git init` start a new history, whose first commit is a copy of one of Tollgate's.
  const first = git(["rev-list", "--max-parents=0", "--first-parent", "HEAD"]);
  const { commit, differences } = closestCommit(first, release);
  if (differences === 0) return commit;
  throw new Error(`Your repository shares no history with this release. Your first commit is closest to this one:
  ${git(["log", "-1", "--format=%h %as %s", commit])} (files that differ: ${differences})
Record the commit that you copied, which changes no file, and then upgrade again. If it was that one:
  git merge --strategy=ours --allow-unrelated-histories --no-edit ${commit}`);
}

/** Of equally close commits it takes the oldest: a base that is too new would leave out the changes before it. */
function closestCommit(target: string, release: string) {
  return git(["rev-list", "--reverse", release])
    .split("\n")
    .map((commit) => {
      const files = git(["diff-tree", "-r", "--name-only", commit, target]);
      return { commit, differences: files ? files.split("\n").length : 0 };
    })
    .reduce((best, next) => (next.differences < best.differences ? next : best));
}
