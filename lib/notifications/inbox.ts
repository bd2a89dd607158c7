import { db, rows } from "@/lib/clients/supabase";
import { latestCatalog } from "@/lib/entitlements/catalog";
import { pageState } from "@/lib/entitlements/page-state";
import { messageFor } from "./templates";

const SHOWN = 50;

type Reader = { org: { id: string; timeZone: string; personal?: boolean }; user: { id: string } };

/** The org's latest notifications, newest first, and whether this member has seen each. */
export async function listNotifications({ org, user }: Reader) {
  const [catalog, events, [read]] = await Promise.all([
    latestCatalog(org.id),
    rows(
      db()
        .from("notifications")
        .select()
        .eq("org_id", org.id)
        .order("created_at", { ascending: false })
        .limit(SHOWN),
    ),
    rows(db().from("notification_reads").select("read_at").eq("org_id", org.id).eq("user_id", user.id)),
  ]);
  return events.flatMap(({ id, created_at, ...event }) => {
    const message = messageFor(event, { catalog, timeZone: org.timeZone, personal: org.personal });
    if (!message || !id || !created_at) return [];
    return {
      ...message,
      id,
      at: created_at,
      unread: !read || Date.parse(created_at) > Date.parse(read.read_at),
    };
  });
}

/** How many of those are unread. In a page it makes no request of its own. */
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
