import { LRUCache } from "lru-cache";
import { z } from "zod";
import { db, rows } from "@/lib/clients/supabase";
import { getCached } from "@/lib/entitlements/snapshot-cache";
import { clientAddress } from "@/lib/http/client-address";
import type { Rate } from "@/lib/metering/rates";
import { readSnapshot } from "@/lib/metering/state";
import { ignoreOutage } from "@/lib/runtime/outage";
import { perProcess } from "@/lib/runtime/per-process";
import { checkRateLimit, networkOf } from "./throttle";

export const BAD_TOKENS: Rate = { capability: "bad-tokens", limit: 100, window: "minute" };
const CACHE_MS = 60_000;
const MAX_LISTED = 100_000;

/** Addresses that this process has lately seen over the limit. Asking Redis would slow every good call. */
const flooding = perProcess("flooding", () => new LRUCache<string, true>({ max: 10_000, ttl: CACHE_MS }));

/** Read only during a flood, and then once a minute however many keys arrive. */
const orgsWithKeys = perProcess(
  "orgs-with-keys",
  () =>
    new LRUCache<"all", Set<string>>({
      max: 1,
      ttl: CACHE_MS,
      fetchMethod: async () =>
        new Set(z.array(z.string()).parse(await rows(db().rpc("orgs_with_keys", { most: MAX_LISTED })))),
    }),
);

/** Counts a token that was refused. Past the limit, it returns the refusal to send instead of the 401. */
export async function countBadToken({ headers }: Request) {
  const address = clientAddress(headers);
  const refusal = await checkRateLimit(
    networkOf(address),
    BAD_TOKENS,
    "wrong keys or tokens from your address",
  );
  if (refusal) flooding.set(address ?? "", true);
  return refusal;
}

/**
 * Whether an API key can be refused with no query to Postgres: it comes from an address that is flooding us with
 * bad keys, and it names an org that has none. An org whose first key is newer than the cached list is found in
 * Redis, because creating a key stores the org's snapshot.
 */
export async function isForgedKey({ headers }: Request, orgId: string) {
  if (getCached(orgId) || !flooding.has(clientAddress(headers) ?? "")) return false;
  const listed = await ignoreOutage("Postgres", orgsWithKeys.fetch("all"));
  // A list that was cut short rules nobody out.
  if (listed && (listed.has(orgId) || listed.size === MAX_LISTED)) return false;
  const stored = await ignoreOutage("Redis", readSnapshot(orgId));
  return !stored || stored.json === "null";
}
