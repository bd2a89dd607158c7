import { once } from "node:events";
import { accessSync, mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { Worker } from "node:worker_threads";
import { Redis } from "ioredis";
import { findProgram, launch } from "../children";
import type { Backend } from "../settings";
import { StackError } from "../stack-error";

export type RedisServer = {
  /** Commands sent in one tick reach the server in order, with nothing between them. */
  send(name: string, ...args: string[]): Promise<unknown>;
  stop(): Promise<void>;
};

export function startRedis(dataDir: string, backend: Backend) {
  return backend === "embedded" ? startEmbedded() : startServer(path.join(dataDir, "redis"));
}

/** An emptied thread, for the next stack. On `globalThis`, because tests load this module many times in one process. */
const shared: typeof globalThis & { spareRedisThread?: Worker } = globalThis;

async function takeThread() {
  const spare = shared.spareRedisThread;
  shared.spareRedisThread = undefined;
  if (spare) return spare;
  const worker = new Worker(new URL("./embedded.cjs", import.meta.url), { execArgv: [] });
  await once(worker, "message");
  return worker;
}

/** In a thread of its own it keeps real time, as a Redis server does. */
async function startEmbedded(): Promise<RedisServer> {
  const worker = await takeThread();
  const waiting = new Map<number, (reply: unknown) => void>();
  let sent = 0;
  let stopped = false;
  worker.on("message", ({ id, reply }) => {
    waiting.get(id)?.(reply);
    waiting.delete(id);
  });
  worker.ref();
  const send: RedisServer["send"] = (...command) =>
    new Promise((resolve, reject) => {
      if (stopped) return reject(new Error("Redis has stopped."));
      waiting.set(++sent, (reply) => (reply instanceof Error ? reject(reply) : resolve(reply)));
      worker.postMessage({ id: sent, command });
    });
  return {
    send,
    async stop() {
      const emptied = Promise.all([send("FLUSHALL"), send("SCRIPT", "FLUSH")]);
      stopped = true;
      await emptied;
      worker.removeAllListeners("message").unref();
      shared.spareRedisThread = worker;
    },
  };
}

async function startServer(directory: string): Promise<RedisServer> {
  const program = findProgram(["redis-server", "valkey-server"]);
  if (!program) {
    throw new StackError(
      "LOCAL_BACKEND=servers needs redis-server or valkey-server (7 or later), but neither is on the PATH.\n" +
        "Install one (apt-get install redis-server, brew install valkey), or unset LOCAL_BACKEND.",
    );
  }
  mkdirSync(directory, { recursive: true });
  const sockets = mkdtempSync(path.join(tmpdir(), "tollgate-redis-"));
  const socket = path.join(sockets, "socket");
  const server = launch(program, ["--port", "0", "--unixsocket", socket, "--dir", directory]);
  await server.ready("Redis", async () => accessSync(socket));
  const client = new Redis({ path: socket });
  await client.ping();
  return {
    send: (name, ...args) => client.call(name, ...args),
    async stop() {
      client.disconnect();
      await server.stop();
      rmSync(sockets, { recursive: true, force: true });
    },
  };
}
