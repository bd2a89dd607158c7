import { db, rows } from "@/lib/clients/supabase";
import { env } from "@/lib/env";
import { pruneFeatures, type RetentionFiles } from "@/lib/features/retention";

/** Kept small, because deleting from the ledger blocks the usage drain of those orgs while it runs. */
const BATCH = 2_000;
const START = "-infinity 00000000-0000-0000-0000-000000000000";

export const ledgerDays = () => Number(env().LEDGER_RETENTION_DAYS ?? 180);
export const logDays = () => Number(env().LOG_RETENTION_DAYS ?? 90);

const ago = (days: number) => new Date(Date.now() - days * 86_400_000).toISOString();

/**
 * Deletes one batch of expired rows: from the ledger first, then events, logs and the features' tables.
 * Returns the cursor for the next batch, or false at the end.
 */
export async function pruneBatch(
  cursor = `ledger/${START}`,
  batch = BATCH,
  features: RetentionFiles = {},
): Promise<string | false> {
  const [stage, after = START] = cursor.split("/");
  if (stage === "ledger") {
    const next = await rows(db().rpc("prune_ledger", { older_than: ago(ledgerDays()), batch, after }));
    return next ? `ledger/${next}` : "events";
  }
  const older_than = ago(logDays());
  if (stage === "events") {
    const next = await rows(db().rpc("prune_events", { older_than, batch, after }));
    return next ? `events/${next}` : "logs";
  }
  if (stage === "logs")
    return (await rows(db().rpc("prune_logs", { older_than, batch }))) ? "logs" : "features";
  return (await pruneFeatures(features, batch)) && "features";
}
