// Finds features' files for code that tsx runs. Code that Next.js or Vitest runs uses `import.meta.glob`.
import { existsSync, readdirSync } from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import type { FeatureEnv } from "@/lib/features";

/** The paths of what is in `folder`, in alphabetical order. A missing folder has none. */
export function listFolder(folder: string) {
  const names = existsSync(folder) ? readdirSync(folder) : [];
  return names.sort().map((name) => path.join(folder, name));
}

/** `featureFiles("jobs.ts")` lists every `features/<name>/jobs.ts`. */
export function featureFiles(name: string, root = "features") {
  return listFolder(root)
    .map((folder) => path.join(folder, name))
    .filter((file) => existsSync(file));
}

export function importFiles<Module>(files: string[]): Promise<Module[]> {
  return Promise.all(files.map((file) => import(pathToFileURL(file).href)));
}

/** The default export of each file. Throws if one has none. */
export async function importDefaults<Export>(files: string[]): Promise<Export[]> {
  const modules = await importFiles<{ default?: Export }>(files);
  return modules.map((module, index) => {
    if (module.default === undefined) throw new Error(`${files[index]} needs a default export.`);
    return module.default;
  });
}

export const importFeatureEnvs = (root?: string) => importDefaults<FeatureEnv>(featureFiles("env.ts", root));
