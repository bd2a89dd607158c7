import { invalid } from "../api/errors";
import { emit } from "../events";
import type { Charge, Dispute, Refund } from "../objects";
import type { Account } from "../store/account";

// Neither a refund nor a dispute changes the invoice that the charge paid, or its subscription.

export const disputeOf = (account: Account, { id }: Readonly<Charge>) =>
  account.disputes.all().find(({ charge }) => charge === id);

/** With no amount, all that is left. */
export function refund(account: Account, charge: Charge, wanted?: number): Refund {
  const left = charge.amount - charge.amount_refunded;
  const amount = wanted ?? left;
  if (!charge.paid) throw invalid(`Charge ${charge.id} has not succeeded, so it cannot be refunded.`);
  if (left === 0)
    throw invalid(`Charge ${charge.id} has already been refunded.`, undefined, "charge_already_refunded");
  if (disputeOf(account, charge)?.is_charge_refundable === false)
    throw invalid(
      `Charge ${charge.id} has been charged back; cannot issue a refund.`,
      undefined,
      "charge_disputed",
    );
  if (amount > left)
    throw invalid(
      `Refund amount (${amount}) is greater than unrefunded amount on charge (${left}).`,
      "amount",
    );
  charge.amount_refunded += amount;
  charge.refunded = amount === left;
  const { id, currency, customer, payment_intent } = charge;
  const made = account.refunds.add({
    ...{ ...account.stamp("refund", "re"), amount, currency, customer, payment_intent },
    charge: id,
    status: "succeeded",
  });
  emit(account, "charge.refunded", charge);
  return emit(account, "refund.created", made);
}

export function openDispute(account: Account, charge: Charge): Dispute {
  if (!charge.paid || charge.refunded || charge.disputed)
    throw invalid("Only a payment that succeeded, and is neither refunded nor disputed, can be disputed.");
  charge.disputed = true;
  const dispute = account.disputes.add({
    ...account.stamp("dispute", "dp"),
    amount: charge.amount - charge.amount_refunded,
    charge: charge.id,
    currency: charge.currency,
    is_charge_refundable: false,
    payment_intent: charge.payment_intent,
    reason: "fraudulent",
    status: "needs_response",
  });
  return emit(account, "charge.dispute.created", dispute);
}

export function closeDispute(account: Account, dispute: Dispute, status: "won" | "lost"): Dispute {
  if (dispute.status !== "needs_response") throw invalid("This dispute is already closed.");
  dispute.status = status;
  dispute.is_charge_refundable = status === "won";
  return emit(account, "charge.dispute.closed", dispute);
}
