import { backgroundRetry } from "@/lib/runtime/background";
import { log } from "@/lib/runtime/log";
import { isOutage } from "@/lib/runtime/outage";
import { perProcess } from "@/lib/runtime/per-process";
import { MAX_DIRECT, type OrgEntry, recordDirectly, recordEach } from "./fallback";
import type { Entry } from "./ledger";

const MAX_WAITING = 10_000;

/** Voids and refunds that wait for Postgres to come back. They are lost if the process ends first. */
const waiting = perProcess("corrections", () => new Set<OrgEntry>());
const retryLater = backgroundRetry("correct the ledger", flushCorrections, () => waiting.size > 0);

/** Records a void or a refund directly in the ledger, for when Redis is down. If Postgres is too, it keeps trying. */
export async function recordCorrection(orgId: string, entry: Entry) {
  try {
    await recordDirectly(orgId, entry);
  } catch (error) {
    if (!isOutage(error, "Postgres")) throw error;
    if (waiting.size < MAX_WAITING) waiting.add({ orgId, entry });
    else log("error", "A failed call may stay charged", { orgId, entry });
    retryLater();
  }
}

/** Records the corrections that are waiting, for some orgs or for all. */
export async function flushCorrections(orgIds?: string[]) {
  const due = [...waiting].filter(({ orgId }) => !orgIds || orgIds.includes(orgId));
  while (due.length > 0) {
    const batch = due.splice(0, MAX_DIRECT);
    await recordEach(batch);
    for (const item of batch) waiting.delete(item);
  }
}
