import { Ratelimit } from "@upstash/ratelimit";
import { onRedis, redis } from "@/lib/clients/redis";
import { ignoreOutage } from "@/lib/runtime/outage";
import { rateKey } from "./keys";

const WINDOWS = { second: "1 s", minute: "1 m", hour: "1 h" } as const;

export type Rate = { capability: string; limit: number; window: keyof typeof WINDOWS };
export type RateStatus = { allowed: boolean; used: number; resetsAt: number };

function limiter({ limit, window }: Rate) {
  return new Ratelimit({
    redis: redis(),
    prefix: `tg:rate:${window}`,
    limiter: Ratelimit.slidingWindow(limit, WINDOWS[window]),
    // The cache would go on refusing after an upgrade, and the Redis client has its own deadline.
    ephemeralCache: false,
    timeout: 0,
    enableTelemetry: false,
  });
}

/** Counts one request, unless it is refused. Returns undefined while Redis is down: no rate limit applies then. */
export async function debitRate(subject: string, rate: Rate): Promise<RateStatus | undefined> {
  const debit = onRedis(() => limiter(rate).limit(rateKey(subject, rate.capability)));
  const result = await ignoreOutage("Redis", debit);
  return result && { allowed: result.success, used: rate.limit - result.remaining, resetsAt: result.reset };
}

/** Gives back one request that was counted. */
export async function creditRate(subject: string, rate: Rate) {
  const credit = onRedis(() => limiter(rate).limit(rateKey(subject, rate.capability), { rate: -1 }));
  await ignoreOutage("Redis", credit);
}

/** Reads a rate without counting. */
export async function peekRate(subject: string, rate: Rate): Promise<RateStatus | undefined> {
  const peek = onRedis(() => limiter(rate).getRemaining(rateKey(subject, rate.capability)));
  const result = await ignoreOutage("Redis", peek);
  return (
    result && { allowed: result.remaining > 0, used: rate.limit - result.remaining, resetsAt: result.reset }
  );
}
