import { db, rows } from "@/lib/clients/supabase";
import { sendEvents } from "@/lib/runtime/event-outbox";

const BATCH = 200;

/** Announces what has changed with no write behind it, such as a trial's end. Returns whether more is due. */
export async function reviewDueOrgs(): Promise<boolean> {
  const reviewed = await rows(db().rpc("review_due_orgs", { batch: BATCH }));
  await sendEvents();
  return reviewed === BATCH;
}
