import { syncStaleSeats } from "@/lib/billing/seats";
import { sweep } from "./sweep";

/** Retries any update of a per-member plan's quantity in Stripe that failed after its team changed. */
export const followSeats = sweep({ id: "follow-seats", schedule: "25 * * * *" }, syncStaleSeats);
