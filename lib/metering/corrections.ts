import { backgroundRetry } from "@/lib/runtime/background";
import { log } from "@/lib/runtime/log";
import { isOutage } from "@/lib/runtime/outage";
import { perProcess } from "@/lib/runtime/per-process";
import { type Entry, record } from "./ledger";

const MAX_WAITING = 10_000;
const BATCH = 500;

/** Voids and refunds that wait for Postgres to come back. They are lost if the process ends first. */
const waiting = perProcess("corrections", () => new Set<[string, Entry]>());
const retryLater = backgroundRetry("correct the ledger", flushCorrections, () => waiting.size > 0);

/** Records a void or a refund directly in the ledger, for when Redis is down. If Postgres is too, it keeps trying. */
export async function recordCorrection(orgId: string, entry: Entry) {
  try {
    await record(orgId, [entry]);
  } catch (error) {
    if (!isOutage(error, "Postgres")) throw error;
    if (waiting.size < MAX_WAITING) waiting.add([orgId, entry]);
    else log("error", "A failed call may stay charged", { orgId, entry });
    retryLater();
  }
}

/** Records the corrections that are waiting, for one org or for all. */
export async function flushCorrections(onlyOrgId?: string) {
  const due = [...waiting].filter(([orgId]) => !onlyOrgId || orgId === onlyOrgId);
  for (const orgId of new Set(due.map(([id]) => id))) {
    const own = due.filter(([id]) => id === orgId);
    for (let batch = own.splice(0, BATCH); batch.length > 0; batch = own.splice(0, BATCH)) {
      await record(
        orgId,
        batch.map(([, entry]) => entry),
      );
      for (const item of batch) waiting.delete(item);
    }
  }
}
