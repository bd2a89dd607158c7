import { invalid } from "../api/errors";
import type { Amendment, Cancellation } from "../api/subscription-params";
import type { Line, Subscription } from "../objects";
import type { Account } from "../store/account";
import { refuseIfScheduled, setCancelAt } from "./cancellation";
import { changedItems, nextRenewal, periodEnds } from "./items";
import { reprice } from "./reprice";
import { phaseAt, phaseTerms } from "./schedules";

export const changesBilling = ({ items, billing_cycle_anchor, trial_end }: Amendment) =>
  Boolean(items || trial_end || billing_cycle_anchor?.type === "now");

type Update = Amendment & { payment_behavior?: string };

/** Applies an update's billing parameters, and returns the lines to invoice now. */
export function amend(account: Account, subscription: Subscription, params: Update): Line[] {
  const lines = changesBilling(params) ? rebill(account, subscription, params) : [];
  updateCancellation(account, subscription, params);
  return lines;
}

function rebill(account: Account, subscription: Subscription, params: Update): Line[] {
  if (subscription.status === "paused")
    throw invalid("Resume this subscription before you change what it bills.");
  const at = params.proration_date;
  if (at !== undefined && params.billing_cycle_anchor?.type === "now")
    throw invalid("proration_date cannot be given when billing_cycle_anchor is now.", "proration_date");
  const start = Math.min(...subscription.items.data.map((item) => item.current_period_start));
  if (at !== undefined && (at < start || at >= nextRenewal(subscription))) {
    throw invalid("proration_date must be within the subscription's current period.", "proration_date");
  }
  return reprice(account, subscription, {
    items: params.items && changedItems(account, subscription, params.items),
    resetAnchor: params.billing_cycle_anchor?.type === "now",
    trialEnd: params.trial_end,
    proration: params.proration_behavior,
    prorationDate: at,
    withoutPendingItems: params.payment_behavior === "pending_if_incomplete",
  });
}

/** Copies an update of a subscription into its schedule's current phase. A later phase still overwrites it. */
export function copyToSchedule(account: Account, subscription: Subscription): void {
  const schedule = account.schedules.find(subscription.schedule);
  const phase = schedule && phaseAt(schedule, account.now);
  if (phase) Object.assign(phase, phaseTerms(account, subscription));
}

export function updateCancellation(account: Account, subscription: Subscription, params: Cancellation): void {
  const { cancel_at, cancel_at_period_end } = params;
  if (cancel_at === undefined && cancel_at_period_end === undefined) return;
  if (cancel_at !== undefined && cancel_at_period_end !== undefined) {
    throw invalid("Pass only one of cancel_at and cancel_at_period_end.");
  }
  refuseIfScheduled(subscription);
  if (typeof cancel_at === "number" && cancel_at <= account.now) {
    throw invalid("cancel_at must be in the future.", "cancel_at");
  }
  if (cancel_at === "max_period_end")
    setCancelAt(account, subscription, Math.max(...periodEnds(subscription)));
  else if (cancel_at === "min_period_end" || cancel_at_period_end) {
    setCancelAt(account, subscription, nextRenewal(subscription));
  } else if (cancel_at !== undefined) setCancelAt(account, subscription, cancel_at);
  // `cancel_at_period_end=false` does not clear a `cancel_at` that was set directly, as the portal does.
  else if (subscription.cancel_at_period_end) setCancelAt(account, subscription, null);
  subscription.cancel_at_period_end = cancel_at_period_end === true;
}
