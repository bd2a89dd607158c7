import { drainScanPage } from "@/lib/metering/drain";
import { batchJob } from "./batch-job";

/** Copies usage from Redis to the ledger. Requests do that after they respond, and this catches what they missed. */
export const drainUsage = batchJob({ id: "drain-usage", schedule: "*/5 * * * *" }, async (cursor = "0") => {
  const next = await drainScanPage(cursor);
  return next !== "0" && next;
});
