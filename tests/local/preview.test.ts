import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { promisify } from "node:util";
import { expect, onTestFinished, test } from "vitest";
import { isFree as isFreePlan, isSubscribable, parseCatalog, sortedPlans } from "@/lib/catalog";
import { ENV_NAMES } from "@/lib/env";
import { freePortPair, isFree } from "@/local/ports";
import pricing from "@/pricing.config";
import settings from "@/tollgate.config";
import { removeFolder, temporaryFolder } from "../support/folders";
import { sharedBuild } from "../support/prepare";

test("npm run preview starts from nothing, serves its demo accounts, and stops when npm is told to", {
  timeout: 600_000,
}, async () => {
  const LOCAL_BUILD = await sharedBuild();
  const port = await freePortPair();
  const env = {
    ...process.env,
    // Blank wins over an .env file, which may name real services.
    ...Object.fromEntries(ENV_NAMES.map((name) => [name, ""])),
    PORT: String(port),
    LOCAL_DATA_DIR: temporaryFolder(),
    LOCAL_BUILD,
  };
  const npm = spawn("npm", ["run", "preview"], { env, stdio: ["ignore", "pipe", "inherit"] });
  const exited = once(npm, "exit");
  onTestFinished(async () => {
    npm.kill();
    await exited;
    removeFolder(env.LOCAL_DATA_DIR);
  });
  let output = "";
  npm.stdout.on("data", (text) => {
    output += text;
  });
  await expect.poll(() => npm.exitCode ?? output.includes("Panel"), { timeout: 180_000 }).not.toBe(false);

  const panel = await (await fetch(`http://localhost:${port + 1}`)).text();
  const plans = [];
  for (const key of panel.match(new RegExp(`${settings.apiKeyPrefix}\\w+`, "g")) ?? []) {
    const headers = { authorization: `Bearer ${key}` };
    const reply = await fetch(`http://localhost:${port}/api/v1/entitlements`, { headers });
    const { plan, capabilities } = await reply.json();
    plans.push(plan);
    if (existsSync("features/logbook/seed.ts")) expect(capabilities.projects.used).toBe(1);
  }
  const demos = sortedPlans(parseCatalog(pricing))
    .filter((plan) => isFreePlan(plan) || isSubscribable(plan))
    .map(({ key }) => key);
  for (const plan of demos) expect(panel).toContain(`${plan}@example.com`);
  expect(plans.sort()).toEqual(settings.api ? demos.sort() : []);

  const script = await promisify(execFile)("npm", ["run", "pricing", "--", "push"], { env });
  expect(script.stdout).toContain("Pricing version 1 is up to date.");

  npm.kill("SIGTERM");
  await exited;
  expect([await isFree(port), await isFree(port + 1)]).toEqual([true, true]);
});
