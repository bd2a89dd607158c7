import type Stripe from "stripe";
import { stripe, unlessMissing } from "@/lib/clients/stripe";
import { type By, db, rows } from "@/lib/clients/supabase";
import { refreshOrg } from "@/lib/entitlements/snapshot-cache";
import { COMPLETED_SESSIONS, type PackPayment, paymentsOf } from "./payments";

/** A customer's completed checkouts are read up to this many, newest first. */
const MAX_SESSIONS = { limit: 10_000 };

export async function readCheckouts(customer: string): Promise<Stripe.Checkout.Session[]> {
  // Stripe may refuse to list a deleted customer's sessions. That must not stop the rest of the sync.
  const sessions = await stripe()
    .checkout.sessions.list({ ...COMPLETED_SESSIONS, customer })
    .autoPagingToArray(MAX_SESSIONS)
    .catch(unlessMissing);
  return sessions ?? [];
}

export const packPaymentsIn = (sessions: Stripe.Checkout.Session[]) =>
  paymentsOf(sessions, async (charge) => (await stripe().disputes.list({ charge, limit: 100 })).data);

export const readPackPayments = async (customer: string) => packPaymentsIn(await readCheckouts(customer));

/**
 * Credits or withdraws packs to match their payments. Each payment names its org, so a refund still finds its pack
 * after the org's Stripe customer was replaced.
 */
export async function writePackPayments(all: PackPayment[], ticket: number, by: By) {
  for (const org of new Set(all.map(({ orgId }) => orgId))) {
    const payments = all.filter(({ orgId }) => orgId === org);
    // Refreshing drains the org's usage, so calls that were already allowed are charged to the pack before it
    // shrinks.
    if (payments.some(({ withdrawn }) => withdrawn > 0)) await refreshOrg(org);
    await rows(db().rpc("apply_pack_payments", { org, sync_ticket: ticket, payments, ...by }));
    await refreshOrg(org);
  }
}
