import { readPage } from "@/lib/clients/paging";
import type { Db } from "@/lib/clients/supabase";

/**
 * Returns a page of the org's API keys, active ones first. Each has a `hint`, its last four characters, and never
 * the secret. Pass the member's `db`, so that row-level security applies.
 */
export function apiKeysPage(db: Db, orgId: string, page: number) {
  const keys = db
    .from("api_keys")
    .select("id, name, hint, created_at, revoked_at")
    .eq("org_id", orgId)
    .order("revoked_at", { ascending: false, nullsFirst: true })
    .order("created_at", { ascending: false });
  return readPage(keys.order("id"), page);
}

/** Returns the first page of them. It has every active key, because an org can have only 25. */
export const listApiKeys = async (db: Db, orgId: string) => (await apiKeysPage(db, orgId, 1)).items;
