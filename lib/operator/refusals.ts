import { pageArguments, pageOf } from "@/lib/clients/paging";
import { db, rows } from "@/lib/clients/supabase";

const RECENT = 10;

export type Refusal = Awaited<ReturnType<typeof recentRefusals>>["items"][number];

/** The refusals of the orgs that a search for customers would find. Newest first. */
export async function searchRefusals(wanted: string, page = 1) {
  return pageOf(await rows(db().rpc("search_refusals", { wanted, ...pageArguments(page) })));
}

export async function recentRefusals(orgId: string) {
  const found = await rows(
    db().rpc("search_refusals", { wanted: "", only_org: orgId, skip: 0, batch: RECENT + 1 }),
  );
  return { items: found.slice(0, RECENT), more: found.length > RECENT };
}
