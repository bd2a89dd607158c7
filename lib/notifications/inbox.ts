import { readPage } from "@/lib/clients/paging";
import { db, rows } from "@/lib/clients/supabase";
import { latestCatalog } from "@/lib/entitlements/catalog";
import { pageState } from "@/lib/entitlements/page-state";
import { messageFor } from "./templates";

type Reader = { org: { id: string; timeZone: string; personal?: boolean }; user: { id: string } };

/** A page of the org's notifications, newest first, and whether this member has seen each. */
export async function notificationsPage({ org, user }: Reader, page = 1) {
  const all = db().from("notifications").select().eq("org_id", org.id);
  const [catalog, events, [read]] = await Promise.all([
    latestCatalog(org.id),
    readPage(all.order("created_at", { ascending: false }).order("id"), page),
    rows(db().from("notification_reads").select("read_at").eq("org_id", org.id).eq("user_id", user.id)),
  ]);
  const items = events.items.flatMap(({ id, created_at: at, ...event }) => {
    const message = messageFor(event, { catalog, timeZone: org.timeZone, personal: org.personal });
    if (!message || !id || !at) return [];
    return { ...message, id, at, unread: !read || Date.parse(at) > Date.parse(read.read_at) };
  });
  return { items, more: events.more };
}

/** How many notifications are unread, up to 50. In a page it makes no request of its own. */
export async function countUnread(reader: Reader) {
  const { id, timeZone, personal } = reader.org;
  const [catalog, { unread }] = await Promise.all([latestCatalog(id), pageState(reader)]);
  return unread.filter((event) => messageFor(event, { catalog, timeZone, personal })).length;
}

/**
 * Marks the member's notifications as read. Pass the `at` of the newest one on the screen as `upTo`, so that any
 * newer one stays unread.
 */
export async function markRead({ org, user }: Reader, upTo: string) {
  await rows(db().from("notification_reads").upsert({ org_id: org.id, user_id: user.id, read_at: upTo }));
}
