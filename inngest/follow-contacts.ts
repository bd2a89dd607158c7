import { syncOutdatedContacts } from "@/lib/billing/billing-contact";
import { batchJob } from "./batch-job";

/** Retries any update of a Stripe customer's name and email that failed after its org or owner changed. */
export const followContacts = batchJob(
  { id: "follow-contacts", schedule: "40 * * * *" },
  syncOutdatedContacts,
);
