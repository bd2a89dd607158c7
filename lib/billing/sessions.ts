import type Stripe from "stripe";
import { stripe, unlessMissing } from "@/lib/clients/stripe";
import { chargeOf } from "./payments";

// Completed Checkout sessions. They are the record of what was bought once: packs and lifetime plans.

/** A customer's completed sessions are read up to this many, newest first. */
const MAX_SESSIONS = { limit: 10_000 };

/** The parameters that list completed sessions, expanded as `chargeIn` needs them. */
export const COMPLETED_SESSIONS = {
  status: "complete",
  expand: ["data.payment_intent.latest_charge"],
  limit: 100,
} satisfies Stripe.Checkout.SessionListParams;

export async function readCheckouts(customer: string): Promise<Stripe.Checkout.Session[]> {
  // Stripe may refuse to list a deleted customer's sessions. That must not stop the rest of the sync.
  const sessions = await stripe()
    .checkout.sessions.list({ ...COMPLETED_SESSIONS, customer })
    .autoPagingToArray(MAX_SESSIONS)
    .catch(unlessMissing);
  return sessions ?? [];
}

export const chargeIn = ({ payment_intent: intent }: Stripe.Checkout.Session) =>
  intent && typeof intent !== "string" ? chargeOf(intent) : null;

/**
 * Whether a one-off purchase is paid for. A bank debit completes its session days before its charge succeeds, if it
 * does. A purchase that a code has made free has no charge.
 */
export const isPaid = (session: Stripe.Checkout.Session) =>
  session.payment_intent ? chargeIn(session)?.status === "succeeded" : session.amount_total === 0;

export type DisputesOf = (charge: string) => Promise<Stripe.Dispute[]>;

export const readDisputes: DisputesOf = async (charge) =>
  (await stripe().disputes.list({ charge, limit: 100 })).data;
