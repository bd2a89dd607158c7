import { batched, script } from "@/lib/clients/redis-script";
import { rateKey, stateKey } from "./keys";
import { CHECK_RATE } from "./lua/rate";
import { fromPairs, toPairs } from "./pairs";
import { type Rate, type RateStatus, WINDOW_MS } from "./rates";

// The rates that plans sell. A guard with a meter counts its rate in the debit, and any other uses `checkRate`.

/** What a script needs to check a rate. Its `keys` go last. */
export function rateInput(orgId: string, { capability, limit, window }: Rate, now: number) {
  const number = Math.floor(now / WINDOW_MS[window]);
  return {
    keys: [number, number - 1].map((each) => `tg:rate:${window}:${rateKey(orgId, capability)}:${each}`),
    args: { rateField: `rate:${capability}:${window}`, rateLimit: limit, rateWindowMs: WINDOW_MS[window] },
  };
}

export function rateStatusOf(reply: ReturnType<typeof fromPairs>): RateStatus | undefined {
  const { outcome, rateUsed, rateResetsAt } = reply;
  if (!rateUsed) return undefined;
  return { allowed: outcome !== "rate_limited", used: Number(rateUsed), resetsAt: Number(rateResetsAt) };
}

const runCheck = batched(script<string[]>(CHECK_RATE));

type CheckOptions = {
  /** Whether the request counts, if it is allowed. */
  count: boolean;
  /** A meter whose counter to return as `used`. */
  meter?: string;
  /** The digest of a cached snapshot that `rate` was taken from. */
  digest?: string;
};

/**
 * Checks a rate in one request to Redis. Returns undefined, and counts nothing, if Redis has no snapshot of the org,
 * or if `digest` is given and is not that of a fresh one.
 */
export async function checkRate(orgId: string, rate: Rate, { count, meter = "", digest }: CheckOptions) {
  const now = Date.now();
  const { keys, args } = rateInput(orgId, rate, now);
  const values = toPairs({ ...args, now, count, meter, knownDigest: digest });
  const reply = fromPairs(await runCheck([stateKey(orgId), ...keys], values));
  const status = rateStatusOf(reply);
  return status && { status, used: reply.used === undefined ? undefined : Number(reply.used) };
}
