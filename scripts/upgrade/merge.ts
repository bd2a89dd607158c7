import { finish } from "./finish";
import { BEFORE, git, RELEASE, unmergedFiles } from "./git";
import { findMergeBase } from "./merge-base";
import { resolvePackageConflicts } from "./packages";
import { GENERATED, isLogbook, LOGBOOK_FOLDER, YOURS } from "./paths";
import { movesBetween, readTree, setFile, type Tree, writeTree } from "./trees";

type Sides = { base: Tree; yours: Tree; release: Tree };

/**
 * Merges `commit` into the current branch and finishes the upgrade. Throws at a conflict, with the merge left open.
 * The main.ts of every earlier release calls this, so its file, name and parameters must stay.
 */
export function mergeRelease(commit: string, name: string) {
  const base = findMergeBase(commit);
  const sides = { base: readTree(base), yours: readTree("HEAD"), release: readTree(commit) };
  followMoves(sides, movesBetween(base, commit));
  for (const file of keepYourFiles(sides))
    console.log(
      `Kept your ${file}. To see how the release changed its own:\n  git diff ${base} ${commit} -- ${file}`,
    );
  keepLogbookRemoved(sides);

  // Until the files are merged there must be nothing to continue, or it would commit an empty merge.
  git(["update-ref", "-d", RELEASE]);
  // This opens the merge, with the release as its second parent, and changes no file yet.
  const open = ["--strategy=ours", "--no-commit", "--no-ff", "--allow-unrelated-histories"];
  git(["merge", ...open, "--message", `Upgrade Tollgate to ${name}`, commit]);
  mergeTrees(sides);
  git(["update-ref", BEFORE, "HEAD"]);
  git(["update-ref", RELEASE, commit]);
  resolvePackageConflicts();
  finish();
}

/**
 * Git compares only the base with the release, so it loses track of a file that was moved and then rewritten.
 * Moving the file on the other two sides first lets your edits reach it, however much it has changed.
 */
function followMoves({ base, yours }: Sides, moves: { from: string; to: string }[]) {
  for (const { from, to } of moves) {
    if (!base.has(from) || base.has(to) || yours.has(to)) continue;
    for (const tree of [base, yours]) {
      setFile(tree, to, tree.get(from));
      tree.delete(from);
    }
  }
}

/** Makes it look as if the release had left `file` alone, so that the merge takes your side of it. */
function dropChange({ base, release }: Sides, file: string) {
  setFile(release, file, base.get(file));
}

/** Returns those of your own files that the release had changed. */
function keepYourFiles(sides: Sides) {
  const { base, yours, release } = sides;
  const changed = [...YOURS, ...GENERATED].filter(
    (file) => (base.has(file) || yours.has(file)) && release.get(file) !== base.get(file),
  );
  for (const file of changed) dropChange(sides, file);
  return changed.filter((file) => YOURS.includes(file));
}

function keepLogbookRemoved(sides: Sides) {
  if ([...sides.yours.keys()].some((file) => file.startsWith(LOGBOOK_FOLDER))) return;
  console.log("You have removed Logbook, so the release's changes to it are left out.");
  for (const file of [...sides.base.keys(), ...sides.release.keys()].filter(isLogbook))
    dropChange(sides, file);
}

/** Leaves the result in your files and your index, conflicts included, as `git merge` would. */
function mergeTrees(sides: Sides) {
  const [base, yours, release] = [writeTree(sides.base), writeTree(sides.yours), writeTree(sides.release)];
  const env = {
    // The labels of the conflict markers.
    [`GITHEAD_${yours}`]: "yours",
    [`GITHEAD_${release}`]: "release",
  };
  try {
    git(["read-tree", "-m", "-u", "HEAD", yours]);
    // A file that you added stays in its folder, where your imports expect it.
    git(["-c", "merge.directoryRenames=false", "merge-recursive", base, "--", yours, release], { env });
  } catch (error) {
    if (unmergedFiles().length > 0) return;
    git(["reset", "--hard"]);
    throw error;
  }
}
