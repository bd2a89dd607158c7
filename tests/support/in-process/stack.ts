import { existsSync } from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import type { createStack } from "@/local/start";
import { isolatedEnv } from "../stack-process";
import { bundleStack } from "./bundle";
import { fetchDirectly } from "./direct-fetch";

const NEEDS_OWN_PROCESS = "Only a stack with `ownProcess: true` has a pid and takes signals.";

/** A copy of the stack's code with its own `lib`, which a test's mocks, faults and request counts leave alone. */
async function newCopy(): Promise<{ createStack: typeof createStack }> {
  const { LOCAL_RUN_DIR, VITEST_POOL_ID } = process.env;
  const bundle = path.join(LOCAL_RUN_DIR, `stack-${VITEST_POOL_ID}.bundle.mjs`);
  if (!existsSync(bundle)) await bundleStack(bundle);
  return import(`${pathToFileURL(bundle)}?copy=${crypto.randomUUID()}`);
}

/** Runs a stack in this process, where packages are already loaded and most requests need no socket. */
export async function stackInProcess(variables: Record<string, string>, mode: "test" | "test-services") {
  // The stack reads its variables while it starts, and then sets its own for its `lib`.
  const testsEnv = process.env;
  process.env = { ...isolatedEnv(), ...variables };
  let stack: ReturnType<typeof createStack>;
  let started: Awaited<ReturnType<typeof stack.start>>;
  try {
    stack = (await newCopy()).createStack(mode);
    started = await stack.start();
  } catch (error) {
    await stack?.stop();
    throw error;
  } finally {
    process.env = testsEnv;
  }
  const { servers, database } = started.services;
  const restoreFetch = fetchDirectly([servers.postgres, servers.redis]);

  return {
    ready: async () => started.variables,
    sql: database.sql,
    output: () => started.app?.output() ?? "",
    get pid() {
      throw new Error(NEEDS_OWN_PROCESS);
    },
    async stop(signal?: NodeJS.Signals) {
      if (signal) throw new Error(NEEDS_OWN_PROCESS);
      await stack.stop();
      restoreFetch();
      return 0;
    },
  };
}
