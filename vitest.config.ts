import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const at = (file: string) => fileURLToPath(new URL(file, import.meta.url));

/** Tests that start no database, server or script. */
const UNIT = ["{tests,features}/**/*.unit.test.{ts,tsx}", "tests/structure/*.test.ts"];

/** Tollgate's own tests that take turns in a process. Any other file gets one to itself, which `vi.mock` needs. */
const SHARED = [
  "tests/{ai,api,billing,catalog,contract,database,entitlements,local,metering,operator,orgs,releases,upgrade,web}/!(*.unit|retries).test.ts",
  "features/logbook/tests/{logbook,matrix}.test.ts",
];

const integration = {
  // Every core is busy, so threads that collect garbage would only wait for each other.
  execArgv: ["--single-threaded-gc", "--min-semi-space-size=64"],
  // Node.js imports the stack's bundle itself. See tests/support/in-process/stack.ts.
  server: { deps: { external: [/\.bundle\.mjs/] } },
  // The first visit to a page may have to wait for a build.
  testTimeout: 240_000,
  hookTimeout: 180_000,
  expect: { poll: { timeout: 30_000 } },
};

const resolve = {
  alias: [
    { find: "@", replacement: at(".") },
    // These only work inside a Next.js server, and tests call routes and actions without one.
    { find: /^next\/(cache|headers|server)$/, replacement: at("tests/support/in-process/next-$1.ts") },
    { find: "server-only", replacement: "next/dist/compiled/server-only/empty.js" },
  ],
};

export default defineConfig({
  resolve,
  test: {
    // The app logs to the test's console.
    silent: !process.env.LOCAL_LOG && "passed-only",
    globalSetup: "tests/support/run.ts",
    // One more than the cores, because a file often waits for a deadline or a retry.
    maxWorkers: availableParallelism() + 1,
    projects: [
      {
        resolve,
        test: {
          ...integration,
          name: "tollgate",
          include: SHARED,
          isolate: false,
          setupFiles: "tests/support/shared-worker.ts",
        },
      },
      {
        resolve,
        test: {
          ...integration,
          name: "integration",
          include: ["{tests,features}/**/*.test.{ts,tsx}"],
          exclude: [...UNIT, ...SHARED],
        },
      },
      { resolve, test: { name: "unit", include: UNIT, testTimeout: 60_000 } },
    ],
  },
});
