import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { ROOT } from "./settings";
import { messageOf } from "./stack-error";

// Node.js cannot import this package's functions by name.
const nextEnv: typeof import("@next/env") = createRequire(import.meta.url)("@next/env");

let loaded: Record<string, string | undefined> = {};

/** Reads the files that `next dev` reads, with its loader. A variable that is already set wins. */
export function loadEnvFiles(folder = ROOT) {
  loaded = nextEnv.loadEnvConfig(folder, true).parsedEnv ?? {};
}

/** Reads one file with the same loader, and exits if it cannot. */
export function loadOnly(path: string) {
  try {
    nextEnv.processEnv([{ path, contents: readFileSync(path, "utf8"), env: {} }], "", console, true);
  } catch (error) {
    console.error(`ENV_FILE cannot be read: ${messageOf(error)}`);
    process.exit(1);
  }
}

/** For `next dev`, which reads the files itself. Given their values too, it would expand a `$` in them twice. */
export function withoutLoadedValues(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const rest: NodeJS.ProcessEnv = { ...env, __NEXT_PROCESSED_ENV: undefined };
  for (const [name, value] of Object.entries(loaded)) if (rest[name] === value) delete rest[name];
  return rest;
}
