import { ApiError, declined } from "../api/errors";
import { emit } from "../events";
import type { Charge, PaymentIntent, PaymentMethod } from "../objects";
import type { Account } from "../store/account";
import { DAY } from "./periods";
import { openDispute } from "./refunds";

const DEBIT_SECONDS = 4 * DAY;

/** How the customer answered a 3-D Secure challenge. An off-session payment has no answer. */
export type Challenge = "complete" | "fail";

type Order = Pick<PaymentIntent, "amount" | "currency" | "customer" | "description">;
type Attempt = Omit<Charge["local"], "debit"> & { challenge?: Challenge };

export const authenticationFailed = () =>
  new ApiError(402, "Your bank could not confirm that it was you. Try again, or use another card.", {
    type: "card_error",
    code: "payment_intent_authentication_failure",
  });

export function newIntent(account: Account, order: Order): PaymentIntent {
  return account.paymentIntents.add({
    ...account.stamp("payment_intent", "pi"),
    ...order,
    last_payment_error: null,
    latest_charge: null,
    metadata: {},
    payment_method: null,
    status: "requires_payment_method",
  });
}

/** Tries to take the money, and leaves the result in the intent's status. A bank debit stays `processing`. */
export function confirm(
  account: Account,
  intent: PaymentIntent,
  method: PaymentMethod,
  { challenge, ...paysFor }: Attempt = {},
): void {
  const { pays, challenged, disputed, neverSettles } = method.local;
  intent.payment_method = method.id;
  intent.last_payment_error = null;
  if (challenged && !challenge) {
    intent.status = "requires_action";
    emit(account, "payment_intent.requires_action", intent);
    return;
  }
  if (challenged && challenge === "fail") {
    failIntent(account, intent, authenticationFailed());
    return;
  }

  const debit = method.card
    ? null
    : { at: neverSettles ? null : account.now + DEBIT_SECONDS, succeeds: pays };
  const { amount, currency, customer, description } = intent;
  const charge = account.charges.add({
    ...account.stamp("charge", debit ? "py" : "ch"),
    amount,
    amount_refunded: 0,
    currency,
    customer,
    description,
    disputed: false,
    metadata: {},
    paid: false,
    payment_intent: intent.id,
    payment_method_details: { type: method.type },
    receipt_url: null,
    refunded: false,
    status: "pending",
    local: { ...paysFor, debit },
  });
  intent.latest_charge = charge.id;
  if (debit) {
    intent.status = "processing";
    emit(account, "charge.pending", charge);
    emit(account, "payment_intent.processing", intent);
  } else settleCharge(account, charge, pays);
  if (disputed) openDispute(account, charge);
}

export function settleCharge(account: Account, charge: Charge, succeeds: boolean): void {
  const intent = account.paymentIntents.get(charge.payment_intent);
  charge.status = succeeds ? "succeeded" : "failed";
  charge.paid = succeeds;
  if (succeeds) charge.receipt_url = `${account.baseUrl}/payment/${charge.id}`;
  emit(account, succeeds ? "charge.succeeded" : "charge.failed", charge);
  if (succeeds) {
    intent.status = "succeeded";
    emit(account, "payment_intent.succeeded", intent);
  } else failIntent(account, intent, charge.local.debit ? insufficientFunds() : declined());
}

const insufficientFunds = () =>
  new ApiError(402, "The bank account has insufficient funds.", {
    type: "card_error",
    code: "insufficient_funds",
  });

function failIntent(account: Account, intent: PaymentIntent, { message, details }: ApiError): void {
  intent.status = "requires_payment_method";
  intent.payment_method = null;
  intent.last_payment_error = { message, ...details };
  emit(account, "payment_intent.payment_failed", intent);
}

/** The error that the intent's last attempt ended in, if it did. */
export function failureOf({ last_payment_error }: PaymentIntent): ApiError | undefined {
  if (!last_payment_error) return undefined;
  const { message, ...details } = last_payment_error;
  return new ApiError(402, message, details);
}

/** A payment with no invoice. Throws if the card is declined. */
export function takePayment(account: Account, order: Order, method: PaymentMethod, attempt?: Attempt) {
  const intent = newIntent(account, order);
  confirm(account, intent, method, attempt);
  const failure = failureOf(intent);
  if (failure) throw failure;
  return intent;
}
