// What we are measured against. But for one, they use the product's own Redis client, with its deadlines.
import { Redis } from "@upstash/redis";
import { hashSecret } from "@/lib/auth/api-key";
import { onRedis } from "@/lib/clients/redis";
import { debitRate } from "@/lib/metering/rates";

export const HIGH = 1e12;

export const floor = () => onRedis((redis) => redis.get("bench:floor"));

/** Three requests, and a race between the first two. */
export async function readIncrementExpire(orgId: string, limit = HIGH) {
  const counter = `bench:used:${orgId}`;
  if (Number(await onRedis((redis) => redis.get(counter))) >= limit) return false;
  await onRedis((redis) => redis.incr(counter));
  await onRedis((redis) => redis.expire(counter, 3_600));
  return true;
}

/** The same, on a client that puts the commands of calls that are made together into one request. */
export function pipelinedReadIncrementExpire({
  UPSTASH_REDIS_REST_URL: url,
  UPSTASH_REDIS_REST_TOKEN: token,
}) {
  const redis = new Redis({ url, token, enableAutoPipelining: true, enableTelemetry: false });
  return async (orgId: string) => {
    const counter = `bench:used:${orgId}`;
    if (Number(await redis.get(counter)) >= HIGH) return;
    await redis.incr(counter);
    await redis.expire(counter, 3_600);
  };
}

export async function storeForCommonDesign({ orgId, apiKey }) {
  const plan = JSON.stringify({ rate: HIGH, quota: HIGH });
  await onRedis((redis) =>
    redis.mset({ [`bench:key:${hashSecret(apiKey)}`]: orgId, [`bench:plan:${orgId}`]: plan }),
  );
}

/** Six requests: the key, the plan, the rate limit, and read, increment and expire. Gives the HTTP status. */
export async function commonDesign(apiKey: string) {
  const orgId = await onRedis((redis) => redis.get<string>(`bench:key:${hashSecret(apiKey)}`));
  if (!orgId) return 401;
  const plan = JSON.parse(await onRedis((redis) => redis.get<string>(`bench:plan:${orgId}`)));
  const rate = await debitRate(orgId, { capability: "bench", limit: plan.rate, window: "minute" });
  if (!rate?.allowed) return 429;
  return (await readIncrementExpire(orgId, plan.quota)) ? 200 : 402;
}
