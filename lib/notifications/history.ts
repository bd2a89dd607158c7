import { readPage } from "@/lib/clients/paging";
import { db, rows } from "@/lib/clients/supabase";
import { latestCatalog } from "@/lib/entitlements/catalog";
import type { markRead } from "./inbox";
import { messageFor } from "./templates";

type Reader = Parameters<typeof markRead>[0];

/** A page of the org's notifications, newest first, and whether this member has seen each. */
export async function notificationsPage({ org, user }: Reader, page = 1) {
  const all = db().from("notifications").select().eq("org_id", org.id);
  const [catalog, events, [read]] = await Promise.all([
    latestCatalog(),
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
