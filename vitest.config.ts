import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

export default defineConfig({
  resolve: { alias: { "@": fileURLToPath(new URL(".", import.meta.url)) } },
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
