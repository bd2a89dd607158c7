import { setTimeout as sleep } from "node:timers/promises";
import Stripe from "stripe";

/** Stripe allows 25 a second on one endpoint. The rest is left for the app. */
const REQUESTS_PER_SECOND = 10;
const BACKOFF_MS = [1_000, 2_000, 4_000, 8_000];

export type Wait = (ms: number) => Promise<unknown>;
export type Paced = ReturnType<typeof pacer>;

/**
 * Makes a client-side rate limiter for Stripe. `paced(requests, call)` waits for its turn, runs `call`, and retries
 * it with backoff on a 429, so `call` must be safe to repeat. `requests` is how many requests it makes.
 */
export function pacer(wait: Wait) {
  let nextAt = 0;
  return async function paced<T>(requests: number, call: () => PromiseLike<T>): Promise<T> {
    for (let attempt = 0; ; attempt++) {
      const early = nextAt - performance.now();
      if (early > 0) await wait(early);
      nextAt = performance.now() + (requests * 1000) / REQUESTS_PER_SECOND;
      try {
        return await call();
      } catch (error) {
        const backoff = BACKOFF_MS[attempt];
        if (!(error instanceof Stripe.errors.StripeRateLimitError) || !backoff) throw error;
        await wait(backoff);
      }
    }
  };
}

/** The rate limiter that all jobs in a process share, so that together they stay within the rate. */
export const paced = pacer(sleep);

/** The shared limiter, or a new one that uses `wait` in place of sleeping, as tests do. */
export const pacedBy = (wait?: Wait) => (wait ? pacer(wait) : paced);
