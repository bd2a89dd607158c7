import { z } from "zod";
import { inngest } from "@/lib/clients/inngest";
import { db, rows } from "@/lib/clients/supabase";
import { inBackground } from "./background";

const BATCH = 100;
const payload = z.record(z.string(), z.unknown());

/** Sends what Postgres has put in `org_events`. Inngest drops a repeat, because each event keeps its id. */
export async function sendEvents(orgId?: string) {
  for (;;) {
    const unsent = db().from("org_events").select().is("sent_at", null).order("created_at").limit(BATCH);
    const events = await rows(orgId ? unsent.eq("org_id", orgId) : unsent);
    if (events.length === 0) return;
    await inngest.send(events.map(({ id, name, data }) => ({ id, name, data: payload.parse(data) })));
    const ids = events.map(({ id }) => id);
    await rows(db().from("org_events").update({ sent_at: new Date().toISOString() }).in("id", ids));
    if (events.length < BATCH) return;
  }
}

export function sendEventsSoon(orgId: string) {
  inBackground("send events", () => sendEvents(orgId));
}
