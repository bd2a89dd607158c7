import { reconcile } from "@/lib/billing/reconcile";
import { mailAlerts } from "@/lib/notifications/alerts";
import { batchJob, TIME_LIMIT_MS } from "./batch-job";

/** Repairs drift between Stripe, Postgres and Redis. Progress is in Postgres, so the next run resumes it. */
export const reconcileDaily = batchJob({ id: "reconcile", schedule: "17 3 * * *" }, async () => {
  const { status } = await reconcile({ actor: "job:reconcile", timeLimitMs: TIME_LIMIT_MS });
  if (status === "finished") await mailAlerts();
  return status === "unfinished";
});
