import { type ChildProcess, type SpawnOptions, spawn } from "node:child_process";
import { accessSync, constants } from "node:fs";
import { Socket } from "node:net";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { ROOT } from "./settings";
import { StackError } from "./stack-error";

const KEPT_OUTPUT = 20_000;
const START_MS = 120_000;
const STOP_MS = 5_000;
const GROUPS = process.platform !== "win32";

/** On `globalThis`, because tests load this module many times in one process. */
const shared: typeof globalThis & { reaper?: ChildProcess } = globalThis;

function startReaper() {
  const reaper = spawn(process.execPath, [path.join(ROOT, "local/reaper.cjs")], {
    detached: true,
    stdio: ["pipe", "ignore", "ignore"],
    env: { ...process.env, NODE_OPTIONS: "" },
  });
  reaper.unref();
  if (reaper.stdin instanceof Socket) reaper.stdin.on("error", () => {}).unref();
  return reaper;
}

function tellReaper(line: string) {
  shared.reaper ??= startReaper();
  shared.reaper.stdin?.write(`${line}\n`);
}

/** Starts a program in its own process group, so that Ctrl-C reaches only the stack, which stops things in order. */
export function launch(command: string, args: string[], options: SpawnOptions & { echo?: boolean } = {}) {
  const child = spawn(command, args, { cwd: ROOT, ...options, detached: GROUPS, stdio: "pipe" });
  const { pid } = child;
  let output = "";
  let running = true;
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding("utf8").on("data", (text: string) => {
      output = (output + text).slice(-KEPT_OUTPUT);
      if (options.echo) process.stdout.write(text);
    });
  }
  function signal(name: NodeJS.Signals) {
    try {
      if (pid) process.kill(GROUPS ? -pid : pid, name);
    } catch {
      // Already gone.
    }
  }
  if (pid) tellReaper(`+${pid}`);
  child.on("error", (error) => {
    output += error.message;
  });
  child.on("exit", () => signal("SIGKILL"));
  const exited = new Promise<number | null>((resolve) => child.on("close", resolve)).finally(() => {
    running = false;
    if (pid) tellReaper(`-${pid}`);
  });

  return {
    pid,
    exited,
    output: () => output.trim(),
    /** Waits until `probe` succeeds. */
    async ready(name: string, probe: () => Promise<unknown>) {
      for (const start = performance.now(); running && performance.now() - start < START_MS; ) {
        try {
          await probe();
          return;
        } catch {
          await sleep(50);
        }
      }
      signal("SIGKILL");
      throw new StackError(`${name} did not start.\n${output.trim()}`);
    },
    async stop(name: NodeJS.Signals = "SIGINT") {
      if (!running) return;
      child.kill(name);
      const force = setTimeout(() => signal("SIGKILL"), STOP_MS);
      await exited;
      clearTimeout(force);
    },
  };
}

/** The first of `names` that is installed, in `folders` or on the PATH. */
export function findProgram(names: string[], folders: string[] = []) {
  const searched = [...folders, ...(process.env.PATH ?? "").split(path.delimiter)];
  return names
    .flatMap((name) => searched.map((folder) => path.join(folder, name)))
    .find((file) => {
      try {
        accessSync(file, constants.X_OK);
        return true;
      } catch {
        return false;
      }
    });
}

export function isAlive(pid: number) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}
