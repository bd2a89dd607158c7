import { followOutdatedContacts } from "@/lib/billing/billing-contact";
import { sweep } from "./sweep";

/** Retries the update of a Stripe customer's name and email that follows a change to its org or its owner. */
export const followContacts = sweep(
  { id: "follow-contacts", schedule: "40 * * * *" },
  followOutdatedContacts,
);
