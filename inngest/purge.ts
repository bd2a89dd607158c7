import { PURGE_REQUESTED, purgeBatch } from "@/lib/orgs/purge";
import { batchJob } from "./batch-job";

/** Deletes, in batches, the rows that a deletion left to `private.purge`. */
export const purge = batchJob(
  { id: "purge", schedule: "19 */6 * * *", events: [PURGE_REQUESTED] },
  purgeBatch,
);
