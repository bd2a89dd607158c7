import { isDeepStrictEqual } from "node:util";
import type Stripe from "stripe";
import { idOf, runningSchedule } from "../access";
import { prepaidItems } from "../overage/item";
import { futurePhases } from "../timeline";

type Phase = Stripe.SubscriptionSchedule.Phase;

/** The metadata of a schedule that the app wrote. */
export const SCHEDULE_MARK = { made_by: "tollgate" };

/** A subscription metadata key. When cancelling releases a schedule made outside the app, this holds its id. */
export const RELEASED_SCHEDULE = "tollgate_released_schedule";

/** The subscription's schedule if it was made outside the app, as for a fixed term. The app must not rewrite it. */
export function foreignSchedule(subscription: Stripe.Subscription): Stripe.SubscriptionSchedule | undefined {
  const schedule = runningSchedule(subscription);
  return schedule && !isOurs(subscription, schedule) ? schedule : undefined;
}

/**
 * Whether the app made this schedule. Ours can lack `SCHEDULE_MARK`: Stripe takes no metadata when it creates one
 * from a subscription, and older ones never had it. So a schedule with no metadata also counts as ours if it only
 * changes the items, or cancels, at the end of this period.
 */
function isOurs(subscription: Stripe.Subscription, schedule: Stripe.SubscriptionSchedule): boolean {
  const current = schedule.phases.find(({ start_date }) => start_date === schedule.current_phase?.start_date);
  const [next, ...later] = futurePhases(subscription);
  const cancels = schedule.end_behavior === "cancel";
  const metadata = schedule.metadata ?? {};
  const items = prepaidItems(subscription, subscription.items.data);
  const periodStart = Math.min(...items.map((item) => item.current_period_start));
  const periodEnd = Math.min(...items.map((item) => item.current_period_end));
  if (!current || later.length > 0) return false;
  // Even a marked one may have been edited in Stripe's dashboard.
  if (next && (cancels || next.start_date > periodEnd || !changesOnlyItems(subscription, current, next)))
    return false;
  if (metadata.made_by === SCHEDULE_MARK.made_by && !cancels) return true;
  if (Object.entries(metadata).some(([key, value]) => key !== "made_by" || value !== SCHEDULE_MARK.made_by))
    return false;

  if (current.start_date < periodStart || current.end_date > periodEnd) return false;
  return !(next || cancels) || current.end_date === periodEnd;
}

function changesOnlyItems(subscription: Stripe.Subscription, current: Phase, next: Phase): boolean {
  // A discount that has run out leaves the subscription, and a phase may or may not still name it.
  const held = (subscription.discounts ?? []).map(idOf);
  const kept = current.items.filter((item) =>
    next.items.some(({ price }) => idOf(price) === idOf(item.price)),
  );
  const termsOf = ({ discounts, default_tax_rates, collection_method, items }: Phase) => [
    discounts.filter(({ discount }) => !discount || held.includes(idOf(discount))),
    default_tax_rates?.map(idOf) ?? [],
    collection_method,
    kept.map((item) => items.find(({ price }) => idOf(price) === idOf(item.price))?.discounts),
  ];
  return (
    !next.trial_end &&
    next.add_invoice_items.length === 0 &&
    isDeepStrictEqual(termsOf(current), termsOf(next))
  );
}
