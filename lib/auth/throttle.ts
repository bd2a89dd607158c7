import { createHmac } from "node:crypto";
import { env } from "@/lib/env";
import { ProblemError } from "@/lib/http/problem";
import { type Rate, spendRate } from "@/lib/metering/rates";

// Fixed rates that guard the service. They are not for sale, so they are not in the catalog.

export const ENTITLEMENT_READS: Rate = { capability: "entitlement-reads", limit: 6_000, window: "minute" };

/** Keyed, because there are few enough IP addresses to try them all against a plain hash. */
export function hmacIdentifier(origin: string) {
  return createHmac("sha256", env().SUPABASE_SECRET_KEY).update(`origin:${origin}`).digest("base64url");
}

/** Callers whose address is unknown share one allowance, so hiding it gains nothing. */
export const networkOf = (address: string | undefined) => hmacIdentifier(address ?? "unknown");

/** Counts one of `what`, and gives a refusal if that is too many. While Redis is out nothing is refused. */
export async function overRate(subject: string, rate: Rate, what: string) {
  const reading = await spendRate(subject, rate);
  if (!reading || reading.allowed) return undefined;
  const minutes = Math.ceil((reading.resetsAt - Date.now()) / 60_000);
  const wait = minutes > 1 ? `${minutes} minutes` : "a minute";
  return new ProblemError("rate_limited", `Too many ${what}. Try again in ${wait}.`, {
    limit: rate.limit,
    used: rate.limit,
    remaining: 0,
    resetsAt: new Date(reading.resetsAt).toISOString(),
  });
}

/** Call it once the caller is known to belong to the org, or a stranger could use up its allowance. */
export async function throttleEntitlementReads(orgId: string) {
  const refusal = await overRate(orgId, ENTITLEMENT_READS, "reads of this org's entitlements");
  if (refusal) throw refusal;
}
