import { reportDueOverage } from "@/lib/billing/overage/report";
import { batchJob } from "./batch-job";

/**
 * Reports pay-as-you-go usage to Stripe. A renewal's invoice stays a draft for an hour, so running every 15 minutes
 * gives a period's last usage four chances to reach it.
 */
export const reportOverages = batchJob(
  { id: "report-overage", schedule: "5,20,35,50 * * * *" },
  reportDueOverage,
);
