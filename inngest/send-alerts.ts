import { mailAlerts } from "@/lib/notifications/alerts";
import { batchJob } from "./batch-job";

/** Mails operators their new alerts, and retries any digest that could not be sent. */
export const sendAlerts = batchJob({ id: "send-alerts", schedule: "0,30 * * * *" }, async () => {
  await mailAlerts();
  return false;
});
