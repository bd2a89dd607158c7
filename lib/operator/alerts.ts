import { readPage } from "@/lib/clients/paging";
import { db, rows } from "@/lib/clients/supabase";

/** The open alerts, oldest first, with each org's name in place of its id. A deleted org keeps its id. */
export async function alertQueue(page = 1) {
  const open = db()
    .from("alerts")
    .select("id, kind, org_id, message, created_at")
    .is("acknowledged_at", null);
  const { items, more } = await readPage(open.order("id"), page);
  const ids = items.flatMap(({ org_id }) => org_id ?? []);
  const orgs = await rows(db().from("orgs").select("id, name").in("id", ids));
  const named = items.map((alert) => {
    const org = orgs.find(({ id }) => id === alert.org_id);
    return {
      ...alert,
      org,
      message: org ? alert.message.replaceAll(org.id, () => `“${org.name}”`) : alert.message,
    };
  });
  return { items: named, more };
}
