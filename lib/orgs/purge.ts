import { inngest } from "@/lib/clients/inngest";
import { db, rows } from "@/lib/clients/supabase";
import { inBackground } from "@/lib/runtime/background";

const BATCH = 10_000;

export const PURGE_REQUESTED = "tollgate/purge.requested";

/** Call it after a deletion that may have left rows to `private.purge`. Best effort: a cron runs the job too. */
export function purgeSoon() {
  inBackground("start the purge", () => inngest.send({ name: PURGE_REQUESTED }));
}

/** Returns whether there may be more. */
export const purgeBatch = () => rows(db().rpc("purge_next", { batch: BATCH }));
