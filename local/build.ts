import { existsSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { stripVTControlCharacters } from "node:util";
import { launchNext } from "./app";
import { isAlive } from "./children";
import { hashFiles } from "./hash-files";
import { readJson, writeJson } from "./json-file";
import { withLock } from "./lock";
import { ROOT, variable } from "./settings";
import { StackError } from "./stack-error";

const BUILDS = ".next-builds";
const NOT_IN_THE_APP =
  /^(\.|(node_modules|local|tests|docs|scripts|supabase|test-results|playwright-report|next-env\.d\.ts|(vitest|playwright)\.config\.ts)$)|\.(md|log|tsbuildinfo)$/;

/** `sources` is null if they were edited during the build, which may then hold either version. */
type Build = { name: string; sources: string | null };

const at = (...parts: string[]) => path.join(ROOT, BUILDS, ...parts);
const latest = () => readJson<Build>(at("latest.json"));

function hashSources() {
  const sources = readdirSync(ROOT).filter((name) => !NOT_IN_THE_APP.test(name));
  const inlined = Object.entries(process.env).filter(([name]) => name.startsWith("NEXT_PUBLIC_"));
  return hashFiles(sources.sort(), JSON.stringify(inlined));
}

function reusable() {
  const build = latest();
  const fits = build && (variable("LOCAL_REUSE_BUILD") || build.sources === hashSources());
  return fits && existsSync(at(build.name)) ? build.name : undefined;
}

function isInUse(name: string) {
  const files = existsSync(at(name)) ? readdirSync(at(name)) : [];
  return files.some((file) => file.startsWith("user-") && isAlive(Number(file.slice("user-".length))));
}

/** Turbopack's cache holds only for a folder of the same name, so names are used again. */
function freeFolder() {
  for (let number = 1; ; number++) {
    const name = `build-${number}`;
    if (name !== latest()?.name && !isInUse(name)) return name;
  }
}

async function build() {
  console.log("Making a production build…");
  const name = freeFolder();
  const sources = hashSources();
  const next = launchNext(["build"], `${BUILDS}/${name}`, {}, false);
  if ((await next.exited) !== 0) {
    const way = latest() ? "\n\nTo run on the last build that worked, set LOCAL_REUSE_BUILD=1." : "";
    // Frames inside Next.js say nothing about the cause.
    const output = stripVTControlCharacters(next.output()).replace(/\n +at .*node_modules.*/g, "");
    throw new StackError(`The production build failed.\n\n${output.trim()}${way}`);
  }
  writeJson(at("latest.json"), { name, sources: sources === hashSources() ? sources : null } satisfies Build);
  return name;
}

/**
 * The folder of a production build of the sources as they are now, built only if there is none.
 * It is kept for as long as the process `user` lives. `LOCAL_BUILD` names a folder to use instead.
 */
export async function productionBuild(user = process.pid) {
  const given = variable("LOCAL_BUILD");
  if (given) return given;
  mkdirSync(at(), { recursive: true });
  const use = (name: string) => {
    writeFileSync(at(name, `user-${user}`), "");
    return `${BUILDS}/${name}`;
  };
  const ready = reusable();
  return ready ? use(ready) : withLock(at("lock"), async () => use(reusable() ?? (await build())));
}
