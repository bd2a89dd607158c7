import { commitOf, git, tryGit } from "./git";

/** Returns the commit that `ref` names at `remote`. No branch or tag of yours changes. */
export function fetchRelease(remote: string, ref: string) {
  if (tryGit(["check-ref-format", "--allow-onelevel", ref]) === undefined)
    throw new Error(`"${ref}" is not the name of a branch, a tag or a commit.`);
  const fetch = (...refspecs: string[]) => git(["fetch", "--no-tags", "--", remote, ...refspecs]);
  try {
    fetch(ref);
    return git(["rev-parse", "--verify", "FETCH_HEAD^{commit}"]);
  } catch (error) {
    if (!/^[0-9a-f]{7,40}$/.test(ref)) throw error;
  }
  // Git cannot fetch by a shortened commit id, so look for it in all that the remote has.
  fetch("+refs/heads/*:refs/upgrade/heads/*", "+refs/tags/*:refs/upgrade/tags/*");
  const commit = commitOf(ref);
  if (!commit) throw new Error(`${remote} has no branch, tag or commit ${ref}.`);
  return commit;
}
