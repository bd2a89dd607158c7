import pLimit from "p-limit";
import { startDeadline } from "@/lib/runtime/deadline";
import { Outage } from "@/lib/runtime/outage";
import { shared } from "@/lib/runtime/share";
import { type Batch, type Entry, recordMany } from "./ledger";

// When Redis is down or wiped, every check needs Postgres at once. These keep a process from swamping it.

const QUERIES_AT_ONCE = 16;
const MAX_WAIT_MS = 1_000;
/** The most entries that are on their way to the ledger, other than through an outbox. */
export const MAX_DIRECT = 500;

const queries = pLimit(QUERIES_AT_ONCE);

/** Runs a check's query when its turn comes. If that took too long, it throws an Outage and sends nothing. */
export function inTurn<T>(query: () => Promise<T>) {
  const wait = startDeadline(MAX_WAIT_MS);
  return queries(() => {
    wait.stop();
    if (wait.signal.aborted) throw new Outage("Postgres", "Too many checks are waiting for it");
    return query();
  });
}

export type OrgEntry = { orgId: string; entry: Entry };

export function recordEach(all: OrgEntry[]) {
  const batches = new Map<string, Batch>();
  for (const { orgId, entry } of all) {
    if (!batches.has(orgId)) batches.set(orgId, { orgId, entries: [] });
    batches.get(orgId)?.entries.push(entry);
  }
  return recordMany([...batches.values()]);
}

const recordShared = shared((_, all: OrgEntry[]) => recordEach(all));
let pending = 0;

/** Writes to the ledger. Those who call while a transaction is under way share the next. */
export async function recordDirectly(orgId: string, entry: Entry) {
  if (pending === MAX_DIRECT) throw new Outage("Postgres", "Too many calls are waiting for the ledger");
  pending++;
  await recordShared("all", { orgId, entry }).finally(() => pending--);
}
