import { LRUCache } from "lru-cache";

const BURST = 30;
const RENEWALS_PER_MS = 150 / (5 * 60_000);

/**
 * Hosted Auth renews 150 sessions in five minutes for each IP address, in bursts of 30, and lite has no limit.
 * Every caller here has one address, unless it forwards another with the secret key.
 */
export function renewalLimit(secretKey: string) {
  const buckets = new LRUCache<string, { left: number; at: number }>({ max: 10_000 });
  return ({ url, headers }: Request) => {
    if (!url.endsWith("/auth/v1/token?grant_type=refresh_token")) return undefined;
    const address = (headers.get("apikey") === secretKey && headers.get("sb-forwarded-for")) || "caller";
    const now = Date.now();
    const bucket = buckets.get(address) ?? { left: BURST, at: now };
    const left = Math.min(BURST, bucket.left + (now - bucket.at) * RENEWALS_PER_MS);
    if (left < 1) {
      const refusal = { code: 429, error_code: "over_request_rate_limit", msg: "Request rate limit reached" };
      return Response.json(refusal, { status: 429 });
    }
    buckets.set(address, { left: left - 1, at: now });
  };
}
