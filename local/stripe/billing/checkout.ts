import { invalid } from "../api/errors";
import { emit } from "../events";
import type { CheckoutSession, Customer } from "../objects";
import type { Account } from "../store/account";
import { pay } from "./collection";
import { liveCustomer, newCustomer } from "./customers";
import { finalize } from "./invoices";
import { attachByNumber, newMethod } from "./payment-methods";
import { takePayment } from "./payments";
import { startSubscription } from "./subscriptions";
import { methodByNumber } from "./test-methods";

export const needsCard = (session: CheckoutSession) =>
  session.payment_method_collection === "always" || session.amount_total > 0;

export function expireCheckout(account: Account, session: CheckoutSession): CheckoutSession {
  if (session.status !== "open") {
    throw invalid(
      `Only Checkout Sessions with a status in ["open"] can be expired. This Checkout Session has a status of \`${session.status}\`.`,
    );
  }
  session.status = "expired";
  session.url = null;
  return emit(account, "checkout.session.expired", session);
}

/** Throws if the card is declined, which leaves the session open and creates nothing. */
export function completeCheckout(account: Account, session: CheckoutSession, cardNumber: string): void {
  if (session.status !== "open") throw invalid(`This Checkout session is ${session.status}.`);
  const customer = session.customer
    ? liveCustomer(account, session.customer, "customer")
    : emit(account, "customer.created", newCustomer(account, session.customer_email));
  session.customer = customer.id;
  if (session.mode === "payment") completePayment(account, session, cardNumber);
  else completeSubscription(account, session, customer, cardNumber);
  session.status = "complete";
  session.customer_details = { email: customer.email, name: customer.name ?? null };
  session.url = null;
  emit(account, "checkout.session.completed", session);
}

function completePayment(account: Account, session: CheckoutSession, typed: string) {
  const { id: checkout, amount_total: amount, currency, customer, local } = session;
  const order = { amount, currency, customer, description: local.description ?? null };
  const method = newMethod(account, methodByNumber(typed));
  const intent = takePayment(account, order, method, { challenge: "complete", checkout });
  session.payment_intent = intent.id;
  if (intent.status === "succeeded") session.payment_status = "paid";
}

function completeSubscription(
  account: Account,
  session: CheckoutSession,
  customer: Customer,
  cardNumber: string,
) {
  const card = needsCard(session) ? attachByNumber(account, cardNumber, customer.id) : undefined;

  const { subscription, invoice } = startSubscription(account, customer, session.local.terms);
  // Checkout saves the card on the subscription only: the customer gets no default.
  subscription.default_payment_method = card?.id ?? null;
  emit(account, "customer.subscription.created", subscription);
  finalize(account, invoice);
  const failure = pay(account, invoice, { challenge: "complete", checkout: session.id });
  if (failure) throw failure;

  if (invoice.status === "paid")
    session.payment_status = session.amount_total > 0 ? "paid" : "no_payment_required";
  session.subscription = subscription.id;
  session.invoice = invoice.id;
}
