import { syncOrg } from "@/lib/billing";
import { type By, db, rows } from "@/lib/clients/supabase";
import { ProblemError } from "@/lib/entitlements";
import { reloadSnapshot } from "@/lib/entitlements/snapshot-cache";

// Each is logged before it runs, so the log also shows one that failed or changed nothing.

export async function refreshFromStripe(org: string, by: By) {
  await rows(db().rpc("note_refresh", { org, refresh: "stripe_refresh", ...by }));
  const outcome = await syncOrg(org, by);
  if (outcome === "unlinked") throw new ProblemError("conflict", "This org has no Stripe customer.");
  if (outcome === "unmapped")
    throw new ProblemError("conflict", "Its subscription does not map to the catalog. See the alerts.");
}

/** Unlike `refreshOrg` it throws while Redis is out, so the operator is not told that it worked. */
export async function refreshCache(org: string, by: By) {
  await rows(db().rpc("note_refresh", { org, refresh: "cache_refresh", ...by }));
  await reloadSnapshot(org);
}
