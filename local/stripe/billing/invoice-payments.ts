import { invalid } from "../api/errors";
import { emit } from "../events";
import type { Invoice, PaymentIntent } from "../objects";
import type { Account } from "../store/account";
import { newIntent } from "./payments";

// An invoice with something to pay has one PaymentIntent, which every attempt reuses. Only an invoice
// payment links the two: neither a charge nor an intent names its invoice.

const paymentOf = (account: Account, invoice: Readonly<Invoice>) =>
  account.invoicePayments.find(invoice.local?.payment);

export const intentOf = (account: Account, invoice: Readonly<Invoice>) =>
  account.paymentIntents.find(paymentOf(account, invoice)?.payment.payment_intent);

export const isProcessing = (account: Account, invoice: Invoice) =>
  intentOf(account, invoice)?.status === "processing";

export function refuseIfProcessing(account: Account, invoice: Invoice): void {
  if (isProcessing(account, invoice))
    throw invalid("This invoice cannot be changed while a payment on it is still pending.");
}

/** Pass `existing` if Checkout has already taken the payment. */
export function openPayment(account: Account, invoice: Invoice, existing?: PaymentIntent): PaymentIntent {
  const { amount_due: amount, currency, customer } = invoice;
  const event = invoice.billing_reason === "subscription_create" ? "creation" : "update";
  const description = invoice.parent ? `Subscription ${event}` : "Payment for Invoice";
  const intent = existing ?? newIntent(account, { amount, currency, customer, description });
  const { id } = account.invoicePayments.add({
    ...account.stamp("invoice_payment", "inpay"),
    amount_paid: null,
    amount_requested: amount,
    currency,
    invoice: invoice.id,
    is_default: true,
    payment: { type: "payment_intent", payment_intent: intent.id },
    status: "open",
    status_transitions: { canceled_at: null, paid_at: null },
  });
  invoice.local = { payment: id };
  return intent;
}

export function reducePaymentToAmountRemaining(account: Account, invoice: Invoice): void {
  const [payment, intent] = [paymentOf(account, invoice), intentOf(account, invoice)];
  if (payment && intent) payment.amount_requested = intent.amount = invoice.amount_remaining;
}

/** For an invoice that is paid or void. A payment that did not succeed is cancelled. */
export function closePayment(account: Account, invoice: Invoice): void {
  const [payment, intent] = [paymentOf(account, invoice), intentOf(account, invoice)];
  if (!payment || !intent) return;
  if (intent.status === "succeeded") {
    payment.status = "paid";
    payment.amount_paid = intent.amount;
    payment.status_transitions.paid_at = account.now;
    emit(account, "invoice_payment.paid", payment);
  } else {
    payment.status = intent.status = "canceled";
    payment.status_transitions.canceled_at = account.now;
    emit(account, "payment_intent.canceled", intent);
  }
}
