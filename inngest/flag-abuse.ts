import { findAbuse } from "@/lib/operator/abuse";
import { batchJob } from "./batch-job";

/** Fills /admin/abuse. It blocks nobody: an operator decides. */
export const flagAbuse = batchJob({ id: "flag-abuse", schedule: "20 4 * * *" }, async () => {
  await findAbuse();
  return false;
});
