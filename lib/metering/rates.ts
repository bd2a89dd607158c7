import { Ratelimit } from "@upstash/ratelimit";
import { onRedis, redis } from "@/lib/clients/redis";
import { ignoreOutage } from "@/lib/runtime/outage";
import { rateKey } from "./keys";

// The fixed rates that guard the service, such as that of sign-ups. Those of plans are in plan-rates.ts.

export const WINDOW_MS = { second: 1_000, minute: 60_000, hour: 3_600_000 };

export type Rate = { capability: string; limit: number; window: keyof typeof WINDOW_MS };
export type RateStatus = { allowed: boolean; used: number; resetsAt: number };

function limiter({ limit, window }: Rate) {
  return new Ratelimit({
    redis: redis(),
    prefix: `tg:rate:${window}`,
    limiter: Ratelimit.slidingWindow(limit, `${WINDOW_MS[window]} ms`),
    // The cache would go on refusing while the window slides, and the Redis client has its own deadline.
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
