import type Stripe from "stripe";
import { isStripeOut } from "@/lib/clients/stripe";
import { db, rows } from "@/lib/clients/supabase";
import { drain, drainScanPage } from "@/lib/metering/drain";
import { log } from "@/lib/runtime/log";
import { isOutage, Outage } from "@/lib/runtime/outage";
import { sendBatches } from "./report-batches";
import { closePeriod, closePeriodNow } from "./report-close";
import { type Period, raisePeriodAlert, seconds, unbilledPeriods, unsettledPeriods } from "./report-meter";

const PAGE = 20;

/** Brings the ledger up to date with an org's usage, as far as Redis can be reached. */
export const drainIfPossible = (orgId: string) => drain(orgId).catch(ignoreRedisOutage);

/** Reports all of an org's overage so far to Stripe. Stripe sums it in the background, so its totals lag. */
export async function reportOverage(orgId: string): Promise<void> {
  await drainIfPossible(orgId);
  for (const period of await unbilledPeriods(orgId))
    if (period.unsent) await alertOnFailure(period, sendBatches);
}

/** Closes the periods of a subscription just cancelled. That cannot wait for the job: the org may be deleted first. */
export async function closeOverage(orgId: string, ended: Stripe.Subscription): Promise<void> {
  for (const period of await unbilledPeriods(orgId))
    if (ended.created <= seconds(period.stamp))
      await alertOnFailure(period, () => closePeriodNow(period, ended));
}

/**
 * One batch of the `report-overage` job. It first drains every org's usage from Redis, then reports or closes the
 * periods that are due. Returns the next cursor, such as "redis 17" or "periods 240", or false at the end.
 */
export async function reportDueOverage(cursor = "redis 0"): Promise<string | false> {
  const [stage, position = "0"] = cursor.split(" ");
  if (stage === "redis") {
    const next = await drainScanPage(position).catch(ignoreRedisOutage);
    return next && next !== "0" ? `redis ${next}` : "periods 0";
  }
  const due = unsettledPeriods.parse(
    await rows(db().rpc("due_overage", { after_id: Number(position), batch: PAGE })),
  );
  const outages: unknown[] = [];
  for (const period of due) {
    await alertOnFailure(period, closeOrReport).catch((error) => {
      // One failure may concern only that customer. A second suggests an outage, so the run fails and is retried.
      if (outages.push(error) > 1) throw error;
      log("warn", "Could not report overage", { orgId: period.org_id, error });
    });
  }
  return due.length === PAGE && `periods ${due.at(-1)?.id}`;
}

async function closeOrReport(period: Period) {
  if (period.period_end.getTime() <= Date.now() && (await closePeriod(period))) return;
  if (period.unsent) await sendBatches(period);
}

/** Runs `work`. An outage is rethrown for a retry. Any other error raises an alert, so that other periods go on. */
async function alertOnFailure(period: Period, work: (period: Period) => Promise<void>) {
  try {
    await work(period);
  } catch (error) {
    if (error instanceof Outage || isStripeOut(error)) throw error;
    log("error", "Could not report overage", { orgId: period.org_id, error });
    const reason = error instanceof Error ? error.message : String(error);
    await raisePeriodAlert(period, "overage_unreported", `Its overage could not be reported. ${reason}`);
  }
}

/** With Redis down, the usage that is already in the ledger must still be invoiced. */
function ignoreRedisOutage(error: unknown): undefined {
  if (!isOutage(error, "Redis")) throw error;
}
