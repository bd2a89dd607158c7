// .ci/check-supabase-cli.ts runs the guide's Supabase commands with the real CLI.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";

const guide = readFileSync("docs/going-live.md", "utf8");

test("the doctor advises only Supabase commands that the guide has", () => {
  const advised = readFileSync("lib/doctor/schema.ts", "utf8").match(/npx supabase [^`<]+/g);
  expect(advised).not.toBeNull();
  for (const command of advised) expect(guide).toContain(command);
});

test("the Supabase CLI is pinned to one version", () => {
  const { devDependencies } = JSON.parse(readFileSync("package.json", "utf8"));
  expect(devDependencies.supabase).toMatch(/^\d+\.\d+\.\d+$/);
});

test.each([
  ["5. Inngest", "pauses a scheduled job that fails 20 times"],
  ["8. Register the jobs", "Protection Bypass for Automation"],
])("step %s warns of a vendor's default that stops the jobs", (heading, warning) => {
  expect(guide.split(/^## /m).find((section) => section.startsWith(heading))).toContain(warning);
});
