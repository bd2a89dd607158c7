import { type ApiError, declined, requiresAction } from "../api/errors";
import { emit } from "../events";
import type { Invoice, PaymentMethod, Subscription } from "../objects";
import type { Account } from "../store/account";
import { endSubscription, hasEnded } from "./cancellation";
import { intentOf, openPayment, refuseIfProcessing } from "./invoice-payments";
import { finalize, markVoid, stopCollecting, subscriptionOf } from "./invoices";
import { defaultMethod } from "./payment-methods";
import { type Challenge, confirm, failureOf } from "./payments";
import { DAY } from "./periods";
import { markPaid, markUncollectible } from "./settlement";

/** Days from each failed attempt to the next. The fifth failure, 21 days in, cancels the subscription. */
const RETRY_DAYS = [3, 5, 6, 7];

/** Stripe's automatic attempt to collect an invoice. Returns the error if a payment failed. */
export function collect(account: Account, invoice: Invoice): ApiError | undefined {
  const paused = subscriptionOf(account, invoice)?.pause_collection?.behavior;
  if (paused === "keep_as_draft") {
    stopCollecting(invoice);
    return undefined;
  }
  if (invoice.status === "draft") finalize(account, invoice);
  if (invoice.status === "draft") return undefined;
  if (paused) {
    (paused === "void" ? markVoid : markUncollectible)(account, invoice);
    return undefined;
  }

  if (invoice.amount_due > 0) invoice.attempt_count++;
  scheduleRetry(account, invoice);
  const failure = pay(account, invoice);
  if (failure) markPastDueOrCancel(account, invoice);
  return failure;
}

const isRetried = (subscription?: Subscription) =>
  !subscription || (subscription.status !== "incomplete" && !hasEnded(subscription));

export function scheduleRetry(account: Account, invoice: Invoice): void {
  const wait = isRetried(subscriptionOf(account, invoice)) && RETRY_DAYS[invoice.attempt_count - 1];
  invoice.next_payment_attempt = wait ? account.now + wait * DAY : null;
}

/** After a failed payment the subscription is past due or, with no retry left, cancelled. */
export function markPastDueOrCancel(account: Account, invoice: Invoice): void {
  const subscription = subscriptionOf(account, invoice);
  if (!subscription || !isRetried(subscription)) return;
  if (invoice.next_payment_attempt) subscription.status = "past_due";
  else endSubscription(account, subscription, "payment_failed");
}

type PayOptions = { method?: PaymentMethod; challenge?: Challenge; checkout?: string };

/** One attempt to pay an open invoice. Returns the error if it failed, and leaves the retry schedule alone. */
export function pay(account: Account, invoice: Invoice, payer: PayOptions = {}): ApiError | undefined {
  refuseIfProcessing(account, invoice);
  invoice.attempted = true;
  if (invoice.amount_due === 0) {
    recordSuccess(account, invoice);
    return undefined;
  }
  invoice.attempt_count ||= 1;

  const subscription = subscriptionOf(account, invoice);
  const { method = defaultMethod(account, subscription ?? invoice), ...attempt } = payer;
  const intent = intentOf(account, invoice) ?? openPayment(account, invoice);
  if (method) confirm(account, intent, method, { ...attempt, invoice: invoice.id });
  if (intent.status === "succeeded") {
    recordSuccess(account, invoice);
    return undefined;
  }
  if (intent.status === "processing") {
    invoice.next_payment_attempt = null;
    if (subscription?.status === "incomplete") subscription.status = "active";
    return undefined;
  }
  recordFailure(account, invoice);
  if (intent.status !== "requires_action") return failureOf(intent) ?? declined();
  emit(account, "invoice.payment_action_required", invoice);
  return requiresAction("invoice");
}

export function recordSuccess(account: Account, invoice: Invoice): void {
  markPaid(account, invoice);
  emit(account, "invoice.payment_succeeded", invoice);
}

export function recordFailure(account: Account, invoice: Invoice): void {
  account.customers.get(invoice.customer).delinquent = true;
  emit(account, "invoice.payment_failed", invoice);
}
