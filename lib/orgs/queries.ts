import { type Db, rows } from "@/lib/clients/supabase";

/** Active keys come first and are far fewer than this, so only old revoked ones are left out. */
const KEYS_SHOWN = 50;

/**
 * Returns up to 50 of the org's API keys, active ones first. Each has a `hint`, its last four characters, and never
 * the secret. Pass the member's `db`, so that row-level security applies.
 */
export function listApiKeys(db: Db, orgId: string) {
  return rows(
    db
      .from("api_keys")
      .select("id, name, hint, created_at, revoked_at")
      .eq("org_id", orgId)
      .order("revoked_at", { ascending: false, nullsFirst: true })
      .order("created_at", { ascending: false })
      .limit(KEYS_SHOWN),
  );
}
