import { fork } from "node:child_process";
import { EventEmitter, once } from "node:events";
import path from "node:path";
import { ENV_NAMES } from "@/lib/env";
import { ROOT } from "@/local/settings";

/** This process's environment without the product's variables, so that no test can reach a real service. */
export function isolatedEnv() {
  const dropped = new Set<string>([...ENV_NAMES, "LOCAL_CLOCK_FILE", "ENV_FILE"]);
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !dropped.has(name)));
}

/** Runs local/cli.ts in a process of its own. It stops by itself if this process dies. */
export function forkStack(variables: Record<string, string>) {
  const child = fork(path.join(ROOT, "local/cli.ts"), ["test"], {
    cwd: ROOT,
    // One stack is gone before optimising PGlite's WebAssembly would have paid for itself.
    execArgv: ["--liftoff-only", "--import", "tsx"],
    env: { ...isolatedEnv(), LOCAL_LOG: "1", ...variables },
    serialization: "advanced",
    silent: true,
  });
  let output = "";
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding("utf8").on("data", (text) => {
      output += text;
      if (process.env.LOCAL_LOG) process.stderr.write(text);
    });
  }
  const replies = new EventEmitter().setMaxListeners(0);
  child.on("message", (message) => replies.emit(String(message.id ?? "started"), message));
  const exited = new Promise<number | null>((resolve) => child.on("close", resolve));
  const died = exited.then(() => Promise.reject(new Error(`The stack stopped:\n${output}`)));
  const reply = async (name: string) => (await Promise.race([once(replies, name), died]))[0];
  const started = reply("started");
  started.catch(() => {});
  let queries = 0;

  return {
    pid: child.pid,
    exited,
    output: () => output,
    /** Resolves to the variables that the app was given. */
    ready: async (): Promise<Record<string, string>> => (await started).variables,
    async sql(text: string, params?: unknown[]) {
      const id = ++queries;
      child.send({ id, text, params });
      const { rows, error } = await reply(String(id));
      if (error) throw Object.assign(new Error(), error);
      return rows;
    },
    stop(signal: NodeJS.Signals = "SIGTERM") {
      child.kill(signal);
      return exited;
    },
  };
}
