import type Stripe from "stripe";
import { stripe } from "@/lib/clients/stripe";
import { conflict } from "@/lib/http/problem";
import { runningSchedule } from "../access";
import { moveCardToCustomer } from "../payment-method";
import { retryWithPricesActive } from "./archived-prices";
import type { LineItems } from "./lines";
import { type LiveSubscription, refuseForeignSchedule } from "./live-subscription";
import { RELEASED_SCHEDULE, SCHEDULE_MARK } from "./own-schedule";
import { phaseOf } from "./phases";

/** Stripe's `proration_behavior` for a change to the current period's items. */
type Proration = "none" | "create_prorations";

/** Changes to `target` when the period ends. Throws a conflict if someone else has scheduled something. */
export async function scheduleChange(
  live: LiveSubscription,
  target: LineItems,
  proration: Proration = "none",
): Promise<void> {
  refuseForeignSchedule(live);
  const { subscription, customer, held, periodEnd } = live;
  const { interval } = target.plan;
  // A schedule would copy the subscription's card, and could bring it back after the owner has replaced it.
  await moveCardToCustomer(subscription, customer);
  const { subscriptionSchedules: schedules } = stripe();
  // A new schedule changes nothing by itself. If the update fails, the next attempt finds it here.
  const schedule =
    runningSchedule(subscription) ??
    (await retryWithPricesActive(subscription, () =>
      schedules.create({ from_subscription: subscription.id }),
    ));
  await retryWithPricesActive(subscription, () =>
    schedules.update(schedule.id, {
      metadata: SCHEDULE_MARK,
      end_behavior: "release",
      proration_behavior: proration,
      phases: [
        {
          ...phaseOf(live, held),
          start_date: schedule.current_phase?.start_date,
          end_date: periodEnd,
          ...(subscription.status === "trialing" && { trial_end: periodEnd }),
        },
        {
          ...phaseOf(live, target),
          duration: { interval, interval_count: 1 },
          ...(interval !== held.plan.interval && { billing_cycle_anchor: "phase_start" }),
        },
      ],
    }),
  );
}

/**
 * Changes the items of the current period, and keeps any scheduled change. Pass the change in both forms: `live` with
 * the wanted `held`, `scheduled` and `metered`, used to rewrite the schedule, and `items`, used if the app has
 * scheduled no change.
 */
export async function updateCurrentItems(
  live: LiveSubscription,
  items: Stripe.SubscriptionUpdateParams.Item[],
  proration: Proration,
): Promise<void> {
  if (live.scheduled) return scheduleChange(live, live.scheduled, proration);
  await releaseOwnSchedule(live);
  await stripe().subscriptions.update(live.subscription.id, { items, proration_behavior: proration });
}

/**
 * Releases the app's own schedule. It stays attached for a period after its last change, and could otherwise restore
 * the old items.
 */
export async function releaseOwnSchedule({
  subscription,
  hasForeignSchedule,
}: LiveSubscription): Promise<void> {
  const schedule = runningSchedule(subscription);
  if (schedule && !hasForeignSchedule)
    await stripe().subscriptionSchedules.release(schedule.id, { preserve_cancel_date: true });
}

/** Drops a scheduled change or cancellation. Throws a conflict if someone else's schedule is involved. */
export async function unschedule(live: LiveSubscription): Promise<void> {
  refuseForeignSchedule(live);
  const { id, cancel_at, cancel_at_period_end, metadata } = live.subscription;
  if (live.cancelAt !== null && metadata[RELEASED_SCHEDULE])
    throw conflict("Cancelling ended the terms that we arranged with you. Contact us to carry on.");
  const schedule = runningSchedule(live.subscription);
  if (schedule) await stripe().subscriptionSchedules.release(schedule.id, { preserve_cancel_date: false });
  else if (cancel_at_period_end) await stripe().subscriptions.update(id, { cancel_at_period_end: false });
  // Stripe's portal cancels by setting `cancel_at` alone.
  else if (cancel_at) await stripe().subscriptions.update(id, { cancel_at: "" });
}
