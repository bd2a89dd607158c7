import { z } from "zod";
import { type ApiError, invalid } from "../api/errors";
import { emptyable, parseParams, text } from "../api/params";
import type { Customer, PortalSession } from "../objects";
import { settingsOf } from "../settings";
import type { Account } from "../store/account";
import { updateCancellation } from "./amend";
import { endSubscription, hasEnded } from "./cancellation";
import { pay } from "./collection";
import { liveCustomer } from "./customers";
import { isProcessing } from "./invoice-payments";
import { subscriptionOf } from "./invoices";
import { attachByNumber } from "./payment-methods";

/** Does what a portal form asks. Returns an error if a new card was saved but could not pay what is owed. */
export function actInPortal(
  account: Account,
  session: PortalSession,
  form: URLSearchParams,
): ApiError | undefined {
  const customer = liveCustomer(account, session.customer);
  const { features } = account.portalConfigurations.get(session.configuration);
  const action = form.get("action");
  if (action === null && features.payment_method_update.enabled) {
    return changeCard(account, customer, form.get("card") ?? "");
  }
  if (!features.subscription_cancel.enabled || (action !== "cancel" && action !== "resume")) {
    throw invalid("This portal does not allow that.");
  }
  const chosen = form.get("subscription");
  const subscription = account.subscriptions
    .of(customer.id)
    .find((each) => !hasEnded(each) && each.id === (chosen ?? each.id));
  if (!subscription) throw invalid("There is no such subscription to change.");

  const reasons = features.subscription_cancel.cancellation_reason;
  if (action === "cancel" && reasons?.enabled) {
    const answer = z.object({ feedback: emptyable(z.enum(reasons.options ?? [])), comment: emptyable(text) });
    Object.assign(subscription.cancellation_details, parseParams(answer.partial(), Object.fromEntries(form)));
  }
  const atOnce = features.subscription_cancel.mode === "immediately" || subscription.status === "paused";
  if (action === "cancel" && atOnce) endSubscription(account, subscription);
  else
    updateCancellation(account, subscription, { cancel_at: action === "cancel" ? "max_period_end" : null });
  return undefined;
}

/** The card becomes the customer's default, and what is past due is tried again at once. */
function changeCard(account: Account, customer: Customer, typed: string): ApiError | undefined {
  customer.invoice_settings.default_payment_method = attachByNumber(account, typed, customer.id).id;
  for (const subscription of account.subscriptions.of(customer.id)) {
    if (!hasEnded(subscription) && settingsOf(account).portalReplacesSubscriptionCard)
      subscription.default_payment_method = null;
  }
  const overdue = account.invoices
    .of(customer.id)
    .filter(
      (invoice) => invoice.status === "open" && subscriptionOf(account, invoice)?.status === "past_due",
    );
  for (const invoice of overdue.reverse()) {
    const failure = !isProcessing(account, invoice) && pay(account, invoice);
    if (failure) return failure;
  }
  return undefined;
}
