import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { useStack } from "../support/stack";

const stack = useStack({ ownProcess: true });

/** Zombies are left out: they have ended, and only wait for init to notice. */
function processes() {
  return execFileSync("ps", ["-A", "-o", "pid=,ppid=,stat="], { encoding: "utf8" })
    .trim()
    .split("\n")
    .map((line) => line.trim().split(/\s+/))
    .filter(([, , state]) => !state.startsWith("Z"))
    .map(([pid, parent]) => ({ pid: Number(pid), parent: Number(parent) }));
}

function descendants(of, all = processes()) {
  return all.filter(({ parent }) => parent === of).flatMap(({ pid }) => [pid, ...descendants(pid, all)]);
}

async function restartAndLeaveNothing(signal) {
  const started = descendants(stack.pid());
  expect(started).not.toEqual([]);
  const exitCode = await stack.restart(signal);
  await expect.poll(() => processes().filter(({ pid }) => started.includes(pid))).toEqual([]);
  return exitCode;
}

const entitlements = async ({ apiKey }) => (await stack.api("/api/v1/entitlements", { token: apiKey })).body;

test("after Ctrl-C no process is left, and accounts, sessions, usage, billing and the clock come back", async () => {
  const org = await stack.org("starter");
  await stack.advance(10 * 86_400);
  const cookie = await stack.cookiesFor(org);
  for (let call = 0; call < 3; call++) await stack.api("/api/v1/ping", { token: org.apiKey });
  const before = await stack.now();

  expect(await restartAndLeaveNothing("SIGINT")).toBe(0);

  expect(await entitlements(org)).toMatchObject({
    plan: "starter",
    capabilities: { api_calls: { used: 3 } },
  });
  expect((await stack.api("/dashboard", { headers: { cookie } })).status).toBe(200);
  expect((await stack.now()).getTime()).toBeGreaterThan(before.getTime());
  await stack.advance(25 * 86_400);
  const paid = (await stack.panel("/webhooks")).filter(({ type }) => type === "invoice.paid");
  expect(paid).toMatchObject([{ status: "delivered" }, { status: "delivered" }]);
});

test("a stack that is killed outright leaves no process either, and starts again on its data", async () => {
  const org = await stack.org("pro");
  await restartAndLeaveNothing("SIGKILL");
  expect((await entitlements(org)).plan).toBe("pro");
});
