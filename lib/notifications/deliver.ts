import { brand } from "@/lib/brand";
import { oneLine, sendMail } from "@/lib/clients/mail";
import { db, rows } from "@/lib/clients/supabase";
import { latestCatalog } from "@/lib/entitlements/catalog";
import { checkContextOf } from "@/lib/entitlements/evaluate";
import { currentSnapshot } from "@/lib/entitlements/snapshot-cache";
import { env } from "@/lib/env";
import { log } from "@/lib/runtime/log";
import { type Message, messageFor } from "./templates";

/** Small enough that even a slow mail server sends them all before another run may claim them. */
const BATCH = 10;

function mailOf(message: Message, org: { id: string; name: string; personal: boolean }) {
  const { title, body, action, path, audience = "an owner or admin" } = message;
  // The link switches to this org, for someone who may be in several.
  const url = `${env().APP_URL}${path}?${org.personal ? "account" : "org"}=${org.id}`;
  const content = { heading: title, body, action: { label: action, url } };
  if (org.personal)
    return {
      ...content,
      subject: title,
      footer: `You get this because you have an account on ${brand.name}.`,
    };
  return {
    ...content,
    subject: `${title} (${org.name})`,
    footer: `You get this as ${audience} of "${oneLine(org.name)}" on ${brand.name}.`,
  };
}

/** Mails a batch of what is due, and returns whether there may be more. Any number of runs can do it at once. */
export async function mailNotifications(): Promise<boolean> {
  const due = await rows(db().rpc("claim_mails", { batch: BATCH }));
  if (due.length === 0) return false;
  const catalog = await latestCatalog();
  for (const { event_id, address, org_id, org_name, time_zone, ...event } of due) {
    try {
      const checkContext = await checkContextOf(org_id, await currentSnapshot(org_id));
      const { personal } = checkContext.snapshot;
      const message = messageFor(event, { catalog, timeZone: time_zone, personal, checkContext });
      if (message)
        await sendMail({
          id: event_id,
          to: address,
          ...mailOf(message, { id: org_id, name: org_name, personal }),
        });
      await rows(db().from("mails").update({ due_at: null }).eq("event_id", event_id).eq("address", address));
    } catch (error) {
      // One bad address must not hold up the rest. This mail falls due again by itself.
      log("warn", "Could not mail a notification", { eventId: event_id, error });
    }
  }
  return due.length === BATCH;
}
