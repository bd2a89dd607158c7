import { emit } from "../events";
import type { Invoice, Subscription } from "../objects";
import type { Account } from "../store/account";
import { endSubscription, hasEnded } from "./cancellation";
import { pendingLines } from "./invoice-items";
import { draftInvoice } from "./invoices";
import { nextRenewal } from "./items";
import { finalUsageLines } from "./metered";
import { defaultMethod } from "./payment-methods";
import { discardPendingUpdate, PAYMENT_WINDOW } from "./pending-updates";
import { DAY } from "./periods";
import { type Change, reprice } from "./reprice";
import { enterPhase, phaseAt, release } from "./schedules";
import { voidInvoice } from "./settlement";

const TRIAL_NOTICE = 3 * DAY;

/** When each of a subscription's automatic events is due. */
export function deadlines(subscription: Readonly<Subscription>) {
  const { status, trial_end, local } = subscription;
  if (hasEnded(subscription)) return {};
  if (status === "incomplete") return { expiry: subscription.created + PAYMENT_WINDOW };
  const unannounced = status === "trialing" && trial_end !== null && local.trialNoticeFor !== trial_end;
  return {
    cancellation: subscription.cancel_at,
    pendingUpdate: subscription.pending_update?.expires_at,
    collection: subscription.pause_collection?.resumes_at,
    trialNotice: unannounced ? trial_end - TRIAL_NOTICE : null,
    renewal: status === "paused" ? null : nextRenewal(subscription),
  };
}

/** Runs the events that are due. If they coincide, a cancellation comes first, then a new phase, then the renewal. */
export function runDueWork(account: Account, subscription: Subscription): Invoice | undefined {
  const due = (at: number | null | undefined) => typeof at === "number" && at <= account.now;
  const when = deadlines(subscription);
  if (due(when.expiry)) voidInvoice(account, account.invoices.get(subscription.latest_invoice ?? ""));
  if (due(when.pendingUpdate)) discardPendingUpdate(account, subscription);
  if (due(when.collection)) subscription.pause_collection = null;
  if (due(when.trialNotice)) {
    subscription.local.trialNoticeFor = subscription.trial_end;
    emit(account, "customer.subscription.trial_will_end", subscription);
  }
  if (due(when.cancellation)) {
    const unbilled = [...pendingLines(account, subscription), ...finalUsageLines(account, subscription)];
    endSubscription(account, subscription);
    return unbilled.length > 0
      ? draftInvoice(account, subscription, unbilled, "subscription_cycle")
      : undefined;
  }

  const change = nextPhase(account, subscription);
  if (hasEnded(subscription) || subscription.status === "paused" || !(change || due(when.renewal)))
    return undefined;
  const trialEnds = subscription.status === "trialing" && typeof change?.trialEnd !== "number";
  if (trialEnds && stopsWithoutCard(account, subscription)) return undefined;

  const periodStart = Math.min(...subscription.items.data.map((item) => item.current_period_start));
  const lines = reprice(account, subscription, change);
  if (lines.length === 0) return undefined;
  const reason = due(when.renewal) ? "subscription_cycle" : "subscription_update";
  return draftInvoice(account, subscription, lines, reason, periodStart);
}

function nextPhase(account: Account, subscription: Subscription): Change | undefined {
  const schedule = account.schedules.find(subscription.schedule);
  if (!schedule?.current_phase || schedule.current_phase.end_date > account.now) return undefined;
  const phase = phaseAt(schedule, account.now);
  if (!phase) {
    release(account, schedule, subscription);
    return undefined;
  }
  discardPendingUpdate(account, subscription);
  return enterPhase(account, schedule, subscription, phase);
}

function stopsWithoutCard(account: Account, subscription: Subscription): boolean {
  const behavior = subscription.trial_settings.end_behavior.missing_payment_method;
  if (behavior === "create_invoice" || defaultMethod(account, subscription)) return false;
  if (behavior === "cancel") {
    endSubscription(account, subscription);
  } else {
    subscription.status = "paused";
    emit(account, "customer.subscription.paused", subscription);
  }
  return true;
}
