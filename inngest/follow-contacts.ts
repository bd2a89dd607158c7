import { followOutdatedContacts } from "@/lib/billing/billing-contact";
import { sweep } from "./sweep";

/** Retries any update of a Stripe customer's name and email that failed after its org or owner changed. */
export const followContacts = sweep(
  { id: "follow-contacts", schedule: "40 * * * *" },
  followOutdatedContacts,
);
