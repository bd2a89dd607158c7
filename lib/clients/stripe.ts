import Stripe from "stripe";
import { env } from "@/lib/env";

/** Every call is made in the version that the installed SDK pins. */
export const STRIPE_API_VERSION = Stripe.API_VERSION;

const DEADLINE_MS = 8_000;

let client: Stripe | undefined;

/** Returns the Stripe client. Each call has a deadline of 8 s, and is retried once. */
export function stripe(): Stripe {
  const { STRIPE_SECRET_KEY, STRIPE_API_URL } = env();
  client ??= new Stripe(STRIPE_SECRET_KEY, {
    timeout: DEADLINE_MS,
    maxNetworkRetries: 1,
    telemetry: false,
    ...(STRIPE_API_URL && addressOf(new URL(STRIPE_API_URL))),
  });
  return client;
}

function addressOf({ hostname, port, protocol }: URL) {
  const secure = protocol === "https:";
  return { host: hostname, port: port || (secure ? 443 : 80), protocol: secure ? "https" : "http" } as const;
}

/** Returns whether an error means that Stripe could not be reached, failed, or asked us to slow down. */
export function isStripeOut(error: unknown) {
  const { StripeAPIError, StripeConnectionError, StripeRateLimitError } = Stripe.errors;
  return [StripeAPIError, StripeConnectionError, StripeRateLimitError].some((kind) => error instanceof kind);
}

/** Returns whether an error is Stripe's, and has this `code`. */
export const hasCode = (error: unknown, code: string) =>
  error instanceof Stripe.errors.StripeError && error.code === code;

/** For `.catch()` on a Stripe call: returns undefined if there is no such object, and throws any other error. */
export function unlessMissing(error: unknown): undefined {
  if (!hasCode(error, "resource_missing")) throw error;
}
