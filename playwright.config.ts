import { existsSync } from "node:fs";
import path from "node:path";
import { defineConfig } from "@playwright/test";

// The system's Chromium if there is one. Otherwise Playwright's: `npx playwright install chromium`.
const executablePath = process.env.PATH?.split(path.delimiter)
  .map((folder) => path.join(folder, "chromium"))
  .find((file) => existsSync(file));

export default defineConfig({
  testMatch: ["tests/**/*.spec.ts", "features/**/*.spec.ts"],
  testIgnore: ".next*/**",
  // Each worker starts a whole stack.
  workers: 1,
  forbidOnly: Boolean(process.env.CI),
  reporter: "list",
  timeout: 180_000,
  expect: { timeout: 30_000 },
  // A trace is recorded even for a test that passes, and CI keeps none.
  use: {
    launchOptions: { executablePath },
    actionTimeout: 30_000,
    trace: process.env.CI ? "off" : "retain-on-failure",
  },
});
