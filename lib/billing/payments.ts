import type Stripe from "stripe";
import { idOf } from "./stripe-objects";

// An invoice does not say why its payment failed, or that it was refunded or disputed. Its PaymentIntent does.

export const BANK_DEBITS = [
  "acss_debit",
  "au_becs_debit",
  "bacs_debit",
  "nz_bank_account",
  "sepa_debit",
  "us_bank_account",
];

/** An invoice metadata key. On the invoice for an upgrade in a free month, it holds the subscription's id. */
export const UPGRADE_OF = "tollgate_upgrade_of";

export type Payment = ReturnType<typeof paymentOf>;

export type Invoice = Stripe.Invoice & {
  /** Missing if Stripe has not tried to collect it. */
  payment?: Payment;
  /** Whether a late payment of it has been put on the customer's balance. */
  credited?: boolean;
};

export const chargeOf = ({ latest_charge: charge }: Stripe.PaymentIntent) =>
  typeof charge === "string" ? null : charge;

export const isOpenDispute = ({ status }: Stripe.Dispute) => /needs_response|under_review/.test(status);

/** `intent` has its `latest_charge` expanded, and `disputes` are that charge's. */
export function paymentOf(intent: Stripe.PaymentIntent, disputes: Stripe.Dispute[]) {
  const charge = chargeOf(intent);
  return {
    processing: intent.status === "processing",
    needsAction:
      intent.status === "requires_action" || intent.last_payment_error?.code === "authentication_required",
    failed: charge?.status === "failed",
    bankDebit: BANK_DEBITS.includes(charge?.payment_method_details?.type ?? ""),
    refunded: charge?.refunded === true,
    amountRefunded: charge?.amount_refunded ?? 0,
    disputes,
    disputeOpen: disputes.some(isOpenDispute),
    disputeLost: disputes.some(({ status }) => status === "lost"),
  };
}

/** An invoice's lines that charge or credit in advance. Usage is billed in arrears, so it is not among them. */
export function prepaidLines({ lines, created }: Stripe.Invoice) {
  return (lines?.data ?? []).flatMap(({ pricing, amount, quantity, period }) => {
    const price = pricing?.price_details?.price;
    return price && period.end > created ? { price: idOf(price), amount, quantity, period } : [];
  });
}

export const isPayable = ({ status }: Stripe.Invoice) => status === "open" || status === "uncollectible";

export const newestFirst = <T extends Stripe.Invoice>(invoices: T[]) =>
  invoices.toSorted((a, b) => b.created - a.created);
