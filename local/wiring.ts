import path from "node:path";
import { startClock } from "./clock";
import { composeEnv, loadKeys, realServices, type Service } from "./environment";
import { readJson, writeJson } from "./json-file";
import { startMailCatcher } from "./mail";
import { LOOPBACK } from "./ports";
import { announce } from "./running";
import { openServiceServer } from "./service-server";
import type { Settings } from "./settings";
import { StackError } from "./stack-error";

/** Registers something to undo when the stack stops. The last one registered goes first. */
export type OnStop = (undo: () => unknown) => void;

export type Wiring = Awaited<ReturnType<typeof wire>>;

/** Gives every service its address and keys, and checks the variables. Nothing slow starts yet. */
export async function wire(settings: Settings, onStop: OnStop) {
  const { dataDir, port } = settings;
  const clock = startClock(dataDir);
  const real = realServices();
  if (real.length && clock.offset() !== 0) {
    throw new StackError(
      `The clock in ${dataDir} has been moved, so it would disagree with a real service (${real.join(", ")}).\n` +
        "Delete that folder, or set LOCAL_DATA_DIR to another.",
    );
  }

  // The same ports as last time keep old links working, such as an open Checkout page.
  const portsFile = path.join(dataDir, "ports.json");
  const last = readJson<Partial<Record<Service, number>>>(portsFile) ?? {};
  const servers = {
    postgres: await openServiceServer(last.postgres),
    redis: await openServiceServer(last.redis),
    stripe: await openServiceServer(last.stripe),
    jobs: await openServiceServer(last.jobs),
  };
  const mail = await startMailCatcher(dataDir, last.mail);
  for (const each of [...Object.values(servers), mail]) onStop(each.close);
  const of = <K extends "port" | "url" | "internalUrl">(key: K) => ({
    postgres: servers.postgres[key],
    redis: servers.redis[key],
    stripe: servers.stripe[key],
    jobs: servers.jobs[key],
  });
  writeJson(portsFile, { ...of("port"), mail: mail.port });

  const keys = loadKeys(dataDir);
  const env = composeEnv(port, keys, { ...of("url"), mail: mail.url }, real);
  const ownEnv = composeEnv(port, keys, { ...of("internalUrl"), mail: mail.url }, real);
  onStop(announce(dataDir, { pid: process.pid, panelPort: port + 1, env }));
  return {
    ...settings,
    clock,
    real,
    servers,
    mail,
    keys,
    env,
    ownEnv,
    appOrigin: `http://${LOOPBACK}:${port}`,
  };
}
