// Vitest's global setup. It builds nothing, so tests that need no stack start at once.
import { symlinkSync } from "node:fs";
import path from "node:path";
import type { TestProject } from "vitest/node";
import { isolateFeatureVariables } from "@/local/feature-variables";
import { removeFolder, temporaryFolder } from "./folders";

export default async function setup(project: TestProject) {
  await isolateFeatureVariables();
  // Fewer collections of short-lived objects, which saves every process of a run about a tenth of its time.
  process.env.NODE_OPTIONS = `--max-semi-space-size=64 ${process.env.NODE_OPTIONS ?? ""}`;
  // Each script and each Next.js server is a new process, which would otherwise compile the same modules again.
  process.env.NODE_COMPILE_CACHE ??= path.resolve("node_modules/.cache/node");
  const begin = () => {
    Object.assign(process.env, { LOCAL_RUN_DIR: temporaryFolder(), LOCAL_RUN_PID: String(process.pid) });
    // The stack's bundle is written there, and has to find the packages.
    symlinkSync(path.resolve("node_modules"), path.join(process.env.LOCAL_RUN_DIR, "node_modules"));
  };
  const end = () => removeFolder(String(process.env.LOCAL_RUN_DIR));
  begin();
  project.onTestsRerun(() => {
    end();
    begin();
  });
  return end;
}
