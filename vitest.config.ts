import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const at = (file: string) => fileURLToPath(new URL(file, import.meta.url));

export default defineConfig({
  resolve: {
    alias: [
      { find: "@", replacement: at(".") },
      // These only work inside a Next.js server, and tests call routes and actions without one.
      { find: /^next\/(cache|headers|server)$/, replacement: at("tests/support/in-process/next-$1.ts") },
      { find: "server-only", replacement: "next/dist/compiled/server-only/empty.js" },
    ],
  },
  test: {
    include: ["{tests,features}/**/*.test.{ts,tsx}"],
    globalSetup: "tests/support/run.ts",
    // A test file runs a database, Redis and the app, which together keep a little over one core busy.
    maxWorkers: Math.ceil(availableParallelism() * 0.75),
    testTimeout: 120_000,
    hookTimeout: 180_000,
    expect: { poll: { timeout: 30_000 } },
  },
});
