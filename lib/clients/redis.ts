import { AsyncLocalStorage } from "node:async_hooks";
import { Redis } from "@upstash/redis";
import { env } from "@/lib/env";
import { startDeadline } from "@/lib/runtime/deadline";
import { log } from "@/lib/runtime/log";
import { Outage } from "@/lib/runtime/outage";
import { perProcess } from "@/lib/runtime/per-process";

/** How long one call such as `consume`, or one guard's checks, may wait for Redis in all. */
const BUDGET_MS = 1_200;
const BACKGROUND_DEADLINE_MS = 5_000;

/** The milliseconds that are `left` of the current budget. `signal` is set only inside `onRedis`. */
const budgets = new AsyncLocalStorage<{ left: number; signal?: AbortSignal }>();
let client: Redis | undefined;
const calls = perProcess("redis-calls", () => ({ pending: 0 }));

/** How many calls of this process are waiting for Redis. */
export const pendingRedisCalls = () => calls.pending;

export function redis(): Redis {
  client ??= new Redis({
    url: env().UPSTASH_REDIS_REST_URL,
    token: env().UPSTASH_REDIS_REST_TOKEN,
    // Our scripts recognise their own resends. A rate limiter may count one twice, which costs nobody money.
    retry: { retries: 1, backoff: () => 0 },
    signal: () => budgets.getStore()?.signal ?? AbortSignal.timeout(BACKGROUND_DEADLINE_MS),
    automaticDeserialization: false,
    enableAutoPipelining: false,
    enableTelemetry: false,
  });
  return client;
}

/** Gives `work` a budget of its own, so that a handler can make any number of calls. */
export function withRedisBudget<T>(work: () => T): T {
  return budgets.run({ left: BUDGET_MS }, work);
}

/** For a step of a check: it uses that check's budget, if there is one. */
export function sharingRedisBudget<T>(work: () => T): T {
  return budgets.getStore() ? work() : withRedisBudget(work);
}

/** For background work, which must not use up the request's budget or fail because that is spent. */
export function outsideRedisBudget<T>(work: () => T): T {
  return budgets.exit(work);
}

/** Every use of Redis goes through here, which keeps the budget and turns any failure into an Outage. */
export async function onRedis<T>(call: (client: Redis, deadline: AbortSignal) => Promise<T>): Promise<T> {
  const budget = budgets.getStore();
  const left = budget?.left ?? BACKGROUND_DEADLINE_MS;
  if (left <= 0) throw new Outage("Redis");
  const connected = redis();
  const { signal, waited, stop } = startDeadline(left);
  calls.pending++;
  try {
    const result = await budgets.run({ left, signal }, call, connected, signal);
    // Time during which calls overlap is taken from the budget only once.
    if (budget) budget.left = Math.min(budget.left, left - waited());
    return result;
  } catch (error) {
    if (budget) budget.left = 0;
    log("warn", "Redis failed", { error });
    throw new Outage("Redis", error);
  } finally {
    calls.pending--;
    stop();
  }
}
