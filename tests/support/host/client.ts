import { spawn } from "node:child_process";
import { once } from "node:events";
import { rmSync } from "node:fs";
import { connect } from "node:net";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { ROOT } from "@/local/settings";
import { createStackClient, isolatedEnv } from "../stack-process";
import { bundleStack } from "./bundle";
import { exchangeMessages } from "./messages.mjs";

const NEEDS_OWN_PROCESS = "Only a stack with `ownProcess: true` has a pid and takes signals.";

async function tryConnect(address: string) {
  const socket = connect(address);
  return once(socket, "connect").then(
    () => socket,
    () => undefined,
  );
}

/** Each of Vitest's workers has a host of its own, which its first test file starts. */
async function connectToHost() {
  const { LOCAL_RUN_DIR, LOCAL_RUN_PID, VITEST_POOL_ID } = process.env;
  const address = path.join(LOCAL_RUN_DIR, `host-${VITEST_POOL_ID}`);
  let socket = await tryConnect(address);
  if (socket) return socket;

  await bundleStack(`${address}.mjs`);
  rmSync(address, { force: true });
  const args = [path.join(ROOT, "tests/support/host/server.mjs"), address, `${address}.mjs`, LOCAL_RUN_PID];
  const host = spawn(process.execPath, args, { cwd: ROOT, detached: true, stdio: "ignore" });
  host.unref();
  while (!socket) {
    const end = host.exitCode ?? host.signalCode;
    if (end !== null) throw new Error(`The host of the stacks ended with ${end}.`);
    await sleep(25);
    socket = await tryConnect(address);
  }
  return socket;
}

/** Starts a stack in the worker's host. It stops by itself if this process dies. */
export async function hostStack(variables: Record<string, string>, mode: "test" | "test-services") {
  const socket = await connectToHost();
  const exited = new Promise<number>((resolve) => socket.on("close", () => resolve(0)));
  const send = exchangeMessages(socket, (message) => client.receive(message));
  const client = createStackClient(send, exited);
  send({ env: { ...isolatedEnv(), ...variables }, mode });
  return {
    ...client,
    get pid() {
      throw new Error(NEEDS_OWN_PROCESS);
    },
    stop(signal?: NodeJS.Signals) {
      if (signal) throw new Error(NEEDS_OWN_PROCESS);
      socket.end();
      return exited;
    },
  };
}
