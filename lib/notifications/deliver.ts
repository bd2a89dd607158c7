import { brand } from "@/lib/brand";
import { oneLine, sendMail } from "@/lib/clients/mail";
import { db, rows } from "@/lib/clients/supabase";
import { currentCatalog } from "@/lib/entitlements/catalog";
import { checkContextOf } from "@/lib/entitlements/evaluate";
import { currentSnapshot } from "@/lib/entitlements/snapshot-cache";
import { env } from "@/lib/env";
import { log } from "@/lib/runtime/log";
import { messageFor } from "./templates";

/** Small enough that even a slow mail server sends them all before another run may claim them. */
const BATCH = 10;

/** Mails a batch of what is due, and returns whether there may be more. Any number of runs can do it at once. */
export async function mailNotifications(): Promise<boolean> {
  const due = await rows(db().rpc("claim_mails", { batch: BATCH }));
  if (due.length === 0) return false;
  const catalog = await currentCatalog();
  for (const { event_id, address, org_id, org_name, time_zone, ...event } of due) {
    try {
      const checkContext = await checkContextOf(org_id, await currentSnapshot(org_id));
      const message = messageFor(event, { catalog, timeZone: time_zone, checkContext });
      if (message) {
        await sendMail({
          id: event_id,
          to: address,
          subject: `${message.title} (${org_name})`,
          text: [
            `${message.title}.`,
            message.body,
            `${message.action}: ${env().APP_URL}${message.path}?org=${org_id}`,
            `You get this as ${message.audience ?? "an owner or admin"} of "${oneLine(org_name)}" on ${brand.name}.`,
          ].join("\n\n"),
        });
      }
      await rows(db().from("mails").update({ due_at: null }).eq("event_id", event_id).eq("address", address));
    } catch (error) {
      // One bad address must not hold up the rest. This mail falls due again by itself.
      log("warn", "Could not mail a notification", { eventId: event_id, error });
    }
  }
  return due.length === BATCH;
}
