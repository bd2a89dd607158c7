import { rows } from "@/lib/clients/supabase";
import type { Member } from "@/lib/entitlements";

const PROJECTS_SHOWN = 5;

/**
 * The newest projects, and whether the org has a live API key and any event. Embedding the three tables in the org's
 * row makes them one request, and row-level security applies to each.
 */
export async function dashboardData({ db, org }: Member) {
  const [found] = await rows(
    db
      .from("orgs")
      .select("projects!org_id(id, name, created_at), api_keys!org_id(id), events!org_id(id)")
      .eq("id", org.id)
      .order("created_at", { referencedTable: "projects", ascending: false })
      .order("id", { referencedTable: "projects" })
      .limit(PROJECTS_SHOWN, { referencedTable: "projects" })
      .is("api_keys.revoked_at", null)
      .limit(1, { referencedTable: "api_keys" })
      // Without the org's id as a constant, Postgres may scan every event to find that this org has none.
      .eq("events.org_id", org.id)
      .limit(1, { referencedTable: "events" }),
  );
  const { projects = [], api_keys = [], events = [] } = found ?? {};
  return { projects, hasKey: api_keys.length > 0, hasEvents: events.length > 0 };
}
