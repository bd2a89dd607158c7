import { createHmac } from "node:crypto";
import { env } from "@/lib/env";
import { ProblemError } from "@/lib/http/problem";
import { debitRate, type Rate } from "@/lib/metering/rates";

// Fixed rates that guard the service. They are not for sale, so they are not in the catalog.

export const ENTITLEMENT_READS: Rate = { capability: "entitlement-reads", limit: 6_000, window: "minute" };

/** Hashes an IP address or another identifier. It takes a key, because a plain hash of an IP address can be reversed. */
export function hmacIdentifier(origin: string) {
  return createHmac("sha256", env().SUPABASE_SECRET_KEY).update(`origin:${origin}`).digest("base64url");
}

/** Callers whose address is unknown share one allowance, so hiding it gains nothing. */
export const networkOf = (address: string | undefined) => hmacIdentifier(address ?? "unknown");

/** Counts one of `what`, and returns an error to throw if that is too many. While Redis is down nothing is refused. */
export async function checkRateLimit(subject: string, rate: Rate, what: string) {
  const status = await debitRate(subject, rate);
  if (!status || status.allowed) return undefined;
  const minutes = Math.ceil((status.resetsAt - Date.now()) / 60_000);
  const wait = minutes > 1 ? `${minutes} minutes` : "a minute";
  return new ProblemError("rate_limited", `Too many ${what}. Try again in ${wait}.`, {
    limit: rate.limit,
    used: rate.limit,
    remaining: 0,
    resetsAt: new Date(status.resetsAt).toISOString(),
  });
}

/**
 * Counts one read of an org's entitlements, and throws a `rate_limited` ProblemError past 6,000 a minute.
 * Call it only once the caller is known to belong to the org, or a stranger could use up its allowance.
 */
export async function throttleEntitlementReads(orgId: string) {
  const refusal = await checkRateLimit(orgId, ENTITLEMENT_READS, "reads of entitlements");
  if (refusal) throw refusal;
}
