import { createHash } from "node:crypto";
import { setImmediate } from "node:timers/promises";
import type { Redis } from "@upstash/redis";
import { onRedis, outsideRedisBudget } from "./redis";

const MAX_BATCH = 32;

export type ScriptCall = [keys: string[], values: (string | number)[]];

/** A Lua script as a function. It is sent by its hash, and in full when Redis does not know it yet. */
export function script<Reply>(body: string) {
  const source = `#!lua flags=allow-key-locking\n${body}`;
  const sha = createHash("sha1").update(source).digest("hex");
  const send = <T>(attempt: (client: Redis, command: "evalsha" | "eval", text: string) => Promise<T>) =>
    onRedis((connected) =>
      attempt(connected, "evalsha", sha).catch((error) => {
        if (!/NOSCRIPT/.test(error.message)) throw error;
        return attempt(connected, "eval", source);
      }),
    );

  const run = (...[keys, values]: ScriptCall) =>
    send((connected, command, text) => connected[command]<string[], Reply>(text, keys, values.map(String)));
  /** Runs several calls in one pipeline. Each must be safe to repeat, because a failed pipeline is sent again. */
  run.each = (calls: ScriptCall[]) =>
    send((connected, command, text) => {
      const pipeline = connected.pipeline();
      for (const [keys, values] of calls) pipeline[command](text, keys, values.map(String));
      return pipeline.exec<Reply[]>();
    });
  return run;
}

/**
 * Pipelines concurrent calls of a script that is safe to repeat. A lone call is sent at once. While one is in flight,
 * the calls of one turn of the event loop share a request, which costs this process more than the script costs Redis.
 */
export function batched<Reply>(run: ReturnType<typeof script<Reply>>) {
  let inFlight = 0;
  let batch: { calls: ScriptCall[]; replies: Promise<Reply[]> } | undefined;

  async function sendBatch(calls: ScriptCall[]) {
    await setImmediate();
    if (batch?.calls === calls) batch = undefined;
    return run.each(calls);
  }

  function join(call: ScriptCall, deadline: AbortSignal) {
    if (!batch || batch.calls.length === MAX_BATCH) {
      const calls: ScriptCall[] = [];
      batch = { calls, replies: outsideRedisBudget(() => sendBatch(calls)) };
    }
    const index = batch.calls.push(call) - 1;
    const { replies } = batch;
    // Each caller keeps its own deadline.
    return new Promise<Reply>((resolve, reject) => {
      deadline.onabort = () => reject(deadline.reason);
      replies.then((all) => resolve(all[index] as Reply), reject);
    });
  }

  return async (...call: ScriptCall) => {
    try {
      return await (inFlight++ === 0 ? run(...call) : onRedis((_, deadline) => join(call, deadline)));
    } finally {
      inFlight--;
    }
  };
}
