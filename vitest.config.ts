import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const at = (file: string) => fileURLToPath(new URL(file, import.meta.url));

/** Tests that start no database, server or script. */
const UNIT = ["{tests,features}/**/*.unit.test.{ts,tsx}", "tests/structure/*.test.ts"];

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
    globalSetup: "tests/support/run.ts",
    // A stack's processes mostly wait for each other, so a test file keeps about one core busy.
    maxWorkers: availableParallelism(),
    projects: [
      {
        resolve,
        test: {
          name: "integration",
          include: ["{tests,features}/**/*.test.{ts,tsx}"],
          exclude: UNIT,
          testTimeout: 120_000,
          hookTimeout: 180_000,
          expect: { poll: { timeout: 30_000 } },
        },
      },
      { resolve, test: { name: "unit", include: UNIT, testTimeout: 60_000 } },
    ],
  },
});
