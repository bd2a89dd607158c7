import { rmSync } from "node:fs";
import { entries, git } from "./git";

/** The files of a commit: each path, with its mode, type and hash as Git lists them. */
export type Tree = Map<string, string>;

export function readTree(commit: string): Tree {
  return new Map(
    entries(git(["ls-tree", "-r", "-z", commit])).map((entry) => {
      const tab = entry.indexOf("\t");
      return [entry.slice(tab + 1), entry.slice(0, tab)];
    }),
  );
}

/** Stores the tree in Git and returns its hash. It touches neither your files nor your index. */
export function writeTree(tree: Tree) {
  const env = { GIT_INDEX_FILE: git(["rev-parse", "--git-path", "upgrade-index"]) };
  const input = [...tree].map(([file, entry]) => `${entry}\t${file}\0`).join("");
  try {
    git(["read-tree", "--empty"], { env });
    git(["update-index", "-z", "--index-info"], { env, input });
    return git(["write-tree"], { env });
  } finally {
    rmSync(env.GIT_INDEX_FILE, { force: true });
  }
}

/** Gives `file` this entry, or with none removes it. */
export function setFile(tree: Tree, file: string, entry: string | undefined) {
  if (entry) tree.set(file, entry);
  else tree.delete(file);
}

/** Every file that a commit after `base` moved, oldest first. */
export function movesBetween(base: string, release: string) {
  const renames = ["--find-renames", "-l0", "--diff-filter=R", "--name-status", "--format=", "-z"];
  const log = git([
    "log",
    "--reverse",
    "--topo-order",
    "--no-show-signature",
    ...renames,
    `${base}..${release}`,
  ]);
  return [...log.matchAll(/R\d+\0([^\0]+)\0([^\0]+)/g)].map(([, from = "", to = ""]) => ({ from, to }));
}
