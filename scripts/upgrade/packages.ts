// Git reports a conflict when you add a package on the line beside one that the release updates. By key there is none.
import { writeFileSync } from "node:fs";
import { isDeepStrictEqual } from "node:util";
import { git, tryGit, unmergedFiles } from "./git";

/** Resolves conflicts in the two package files, unless both sides changed the same entry of package.json. */
export function resolvePackageConflicts() {
  for (const file of unmergedFiles().filter((name) => ["package.json", "package-lock.json"].includes(name))) {
    const [base, yours, release] = [1, 2, 3].map((stage) => tryGit(["show", `:${stage}:${file}`]));
    if (!base || !yours || !release) continue;
    const { merged, clashed } = mergeByKey(JSON.parse(base), JSON.parse(yours), JSON.parse(release));
    // A clash in the lock file is left to `npm install`, which replaces a version that package.json rules out.
    if (clashed && file === "package.json") continue;
    writeFileSync(file, `${JSON.stringify(merged, null, 2)}\n`);
    git(["add", file]);
  }
}

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/** Goes two levels deep, so a locked package is taken whole: its version never gets the other side's checksum. */
function mergeByKey(...sides: [base: unknown, yours: unknown, release: unknown]) {
  let clashed = false;
  function merge(path: string[], base: unknown, yours: unknown, release: unknown): unknown {
    if (isDeepStrictEqual(yours, base)) return release;
    if (isDeepStrictEqual(release, base) || isDeepStrictEqual(release, yours)) return yours;
    if (path.length === 2 || !isObject(yours) || !isObject(release)) {
      clashed = true;
      return yours;
    }
    const keys = Object.keys({ ...yours, ...release });
    if (/dependencies$/i.test(path.join())) keys.sort();
    return Object.fromEntries(
      keys.map((key) => [key, merge([...path, key], Object(base)[key], yours[key], release[key])]),
    );
  }
  const merged = merge([], ...sides);
  return { merged, clashed };
}
