import { syncStaleSeats } from "@/lib/billing/seats";
import { batchJob } from "./batch-job";

/** Retries any update of a per-member plan's quantity in Stripe that failed after its team changed. */
export const followSeats = batchJob({ id: "follow-seats", schedule: "25 * * * *" }, syncStaleSeats);
