import { invalid } from "../api/errors";
import { emit } from "../events";
import type { Subscription } from "../objects";
import type { Account } from "../store/account";
import { invoicesOf, stopCollecting } from "./invoices";
import { discardPendingUpdate } from "./pending-updates";

export const hasEnded = ({ status }: Pick<Subscription, "status">) =>
  status === "canceled" || status === "incomplete_expired";

/** Sets or removes the date on which the subscription ends. */
export function setCancelAt(account: Account, subscription: Subscription, at: number | null): void {
  if (at === subscription.cancel_at) return;
  subscription.cancel_at = at;
  subscription.cancel_at_period_end = false;
  subscription.canceled_at = at === null ? null : account.now;
  subscription.cancellation_details.reason = at === null ? null : "cancellation_requested";
}

export function refuseIfScheduled({ schedule }: Subscription): void {
  if (!schedule) return;
  throw invalid(
    `The subscription is managed by the subscription schedule \`${schedule}\`, and updating any cancelation behavior directly is not allowed. Please update the schedule instead.`,
  );
}

/** Ends the subscription now. Its unpaid invoices stay open, but are no longer retried. */
export function endSubscription(
  account: Account,
  subscription: Subscription,
  reason: Subscription["cancellation_details"]["reason"] = "cancellation_requested",
): void {
  discardPendingUpdate(account, subscription);
  for (const invoice of invoicesOf(account, subscription)) stopCollecting(invoice);
  if (subscription.cancel_at !== account.now) {
    setCancelAt(account, subscription, null);
    subscription.canceled_at = account.now;
  }
  subscription.status = subscription.status === "incomplete" ? "incomplete_expired" : "canceled";
  subscription.ended_at = account.now;
  subscription.cancellation_details.reason = reason;
  emit(account, "customer.subscription.deleted", subscription);

  const schedule = account.schedules.find(subscription.schedule);
  if (!schedule) return;
  const completed = schedule.phases.at(-1)?.end_date === account.now;
  schedule.status = completed ? "completed" : "canceled";
  schedule[completed ? "completed_at" : "canceled_at"] = account.now;
  schedule.current_phase = null;
  emit(account, completed ? "subscription_schedule.completed" : "subscription_schedule.canceled", schedule);
}
