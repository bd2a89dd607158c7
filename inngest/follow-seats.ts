import { syncStaleSeats } from "@/lib/billing/seats";
import { sweep } from "./sweep";

/** The net under the update that follows a change to a team. */
export const followSeats = sweep({ id: "follow-seats", schedule: "25 * * * *" }, syncStaleSeats);
