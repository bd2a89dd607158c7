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

/** The test's end of its conversation with a stack. Give `receive` each message that the stack sends. */
export function createStackClient(send: (message: object) => unknown, exited: Promise<number | null>) {
  const replies = new EventEmitter().setMaxListeners(0);
  let output = "";
  let queries = 0;
  const died = exited.then(() => Promise.reject(new Error(`The stack stopped:\n${output}`)));
  const reply = async (name: string) => (await Promise.race([once(replies, name), died]))[0];
  const started = reply("started");
  started.catch(() => {});

  return {
    exited,
    output: () => output,
    /** Resolves to the variables that the app was given. */
    ready: async (): Promise<Record<string, string>> => (await started).variables,
    async sql(text: string, params?: unknown[]) {
      const id = ++queries;
      send({ id, text, params });
      const { rows, error } = await reply(String(id));
      if (error) throw Object.assign(new Error(), error);
      return rows;
    },
    receive(message) {
      if (message.output === undefined) return replies.emit(String(message.id ?? "started"), message);
      output += message.output;
      if (process.env.LOCAL_LOG) process.stderr.write(message.output);
    },
  };
}

/** Runs local/cli.ts in a process of its own. It stops by itself if this process dies. */
export function forkStack(variables: Record<string, string>) {
  const child = fork(path.join(ROOT, "local/cli.ts"), ["test"], {
    cwd: ROOT,
    // One stack is gone before optimising PGlite's WebAssembly would have paid for itself.
    execArgv: ["--liftoff-only", "--import", "tsx"],
    env: { ...isolatedEnv(), ...variables },
    serialization: "advanced",
    silent: true,
  });
  const exited = new Promise<number | null>((resolve) => child.on("close", resolve));
  const client = createStackClient((message) => child.send(message), exited);
  child.on("message", client.receive);
  for (const stream of [child.stdout, child.stderr])
    stream.setEncoding("utf8").on("data", (output) => client.receive({ output }));

  return {
    ...client,
    pid: child.pid,
    stop(signal: NodeJS.Signals = "SIGTERM") {
      child.kill(signal);
      return exited;
    },
  };
}
