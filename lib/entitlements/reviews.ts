import { db, rows } from "@/lib/clients/supabase";
import { sendEvents } from "@/lib/runtime/event-outbox";

const BATCH = 200;

/** Sends the events for changes that time alone brings, such as a trial's end. Returns whether more orgs are due. */
export async function reviewDueOrgs(): Promise<boolean> {
  const reviewed = await rows(db().rpc("review_due_orgs", { batch: BATCH }));
  await sendEvents();
  return reviewed === BATCH;
}
