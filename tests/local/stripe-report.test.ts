import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { sandboxKey } from "../contract/sandbox";
import { removeFolder, temporaryFolder } from "../support/folders";

function runSample() {
  const [root, folder] = [process.cwd(), temporaryFolder()];
  onTestFinished(() => removeFolder(folder));
  const include = ["tests/local/stripe-report-sample.ts"];
  const config = { root, resolve: { alias: { "@": root } }, test: { include, hookTimeout: 60_000 } };
  writeFileSync(`${folder}/config.mjs`, `export default ${JSON.stringify(config)}`);
  const options = ["--config", `${folder}/config.mjs`, "--reporter", "./tests/contract/report.ts"];
  const env = { ...process.env, STRIPE_CONTRACT_KEY: "", STRIPE_CONTRACT_PORTAL: "" };
  return spawnSync(process.execPath, ["node_modules/vitest/vitest.mjs", "run", ...options], {
    env,
    encoding: "utf8",
  });
}

test("the contract tests refuse any key but a secret test key", () => {
  expect(() => sandboxKey("sk_live_1")).toThrow("is a live key");
  expect(() => sandboxKey("rk_live_1")).toThrow("is a live key");
  expect(() => sandboxKey("pk_test_1")).toThrow("is not a secret test key");
  expect([" sk_test_1\n", ""].map(sandboxKey)).toEqual(["sk_test_1", undefined]);
});

test("the contract report tells what was confirmed, answered, refuted and not tried, and why", () => {
  const { stdout, status } = runSample();
  for (const row of [
    /^confirmed .*> true$/m,
    /^refuted .*> false\n +expected 'active' to be 'paused'/m,
    /^refuted .*> refused\n +Received unknown parameter: colour/m,
    /^refuted .*> surprising\n .*'sometimes'/m,
    /^not tried .*> no such card\n +It could not be set up: .*No such PaymentMethod/m,
    /^not tried .*> wrong key\n +Stripe answered 401/m,
    /^not tried .*> no answer\n +Stripe did not answer/m,
    /^answered .*usage so far\?\n +no, as the stand-in with upgradeBillsUsage=false/m,
    /^not tried .*saved in the portal.*\n .*STRIPE_CONTRACT_PORTAL=1/m,
    /^1 confirmed, 5 answered, 3 refuted, 4 not tried\. This was run against the stand-in/m,
  ])
    expect(stdout).toMatch(row);
  expect(status).toBe(1);
});
