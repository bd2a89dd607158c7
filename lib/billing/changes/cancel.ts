import { stripe } from "@/lib/clients/stripe";
import { db, rows } from "@/lib/clients/supabase";
import { runningSchedule } from "../access";
import type { CancelReason } from "../cancellations";
import { cancelImmediately } from "../end";
import { type LiveSubscription, readLiveSubscription } from "./live-subscription";
import { RELEASED_SCHEDULE } from "./own-schedule";
import { scheduleChange } from "./schedule";

/** Cancels at the end of the period, and drops any scheduled change. With no paid time left, it cancels at once. */
export async function cancel(live: LiveSubscription, reason?: CancelReason): Promise<void> {
  const { orgId, subscription, periodEnd, cancelAt, metered, hasForeignSchedule } = live;
  if (!live.hasPaidTime) return cancelImmediately(orgId, subscription, reason);

  const schedule = runningSchedule(subscription);
  const released = hasForeignSchedule ? schedule?.id : undefined;
  if (released) {
    await rows(
      db().rpc("raise_alert", {
        alert_key: `schedule_released:${released}`,
        alert_kind: "schedule_released",
        alert_message: `The owner cancelled ${subscription.id}, which released your schedule ${released}. If they stay after all, make it again in Stripe.`,
        org: orgId,
      }),
    );
  }
  // Stripe refuses to set a subscription to cancel while it has a schedule.
  if (schedule) await stripe().subscriptionSchedules.release(schedule.id, { preserve_cancel_date: true });
  try {
    await stripe().subscriptions.update(subscription.id, {
      // `cancel_at_period_end` uses the item that renews first. Beside a yearly plan that is the monthly metered
      // item, so give the date instead.
      ...(metered.length > 0 || cancelAt !== null
        ? { cancel_at: periodEnd }
        : { cancel_at_period_end: true }),
      cancellation_details: reason,
      metadata: { [RELEASED_SCHEDULE]: released ?? "" },
    });
  } catch (error) {
    // Put back the change that was scheduled, unless Stripe did cancel and only its reply was lost.
    const now = live.scheduled && (await readLiveSubscription(orgId));
    if (live.scheduled && now?.cancelAt === null) await scheduleChange(now, live.scheduled);
    throw error;
  }
}
