import { reconcile } from "@/lib/billing/reconcile";
import { mailAlerts } from "@/lib/notifications/alerts";
import { sweep, TIME_LIMIT_MS } from "./sweep";

/** Postgres knows how far the run has come, so a retry or the next shift goes on from there. */
export const reconcileDaily = sweep({ id: "reconcile", schedule: "17 3 * * *" }, async () => {
  const { status } = await reconcile({ actor: "job:reconcile", shiftMs: TIME_LIMIT_MS });
  if (status === "finished") await mailAlerts();
  return status === "unfinished";
});
