import { drainStretch } from "@/lib/metering/drain";
import { sweep } from "./sweep";

/** Copies usage from Redis to the ledger. Requests do that after they respond, and this catches what they missed. */
export const drainUsage = sweep({ id: "drain-usage", schedule: "*/5 * * * *" }, async (cursor = "0") => {
  const next = await drainStretch(cursor);
  return next !== "0" && next;
});
