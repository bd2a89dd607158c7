import type Stripe from "stripe";
import { stripe, unlessMissing } from "@/lib/clients/stripe";
import { type By, db, rows } from "@/lib/clients/supabase";
import { refreshOrg } from "@/lib/entitlements/snapshot-cache";
import { COMPLETED, type PackPayment, paymentsOf } from "./payments";

/** A customer's completed checkouts are read up to this many, newest first. */
const MAX_SESSIONS = { limit: 10_000 };

export async function readCheckouts(customer: string): Promise<Stripe.Checkout.Session[]> {
  // Should Stripe refuse to list a deleted customer's, its subscription must still be synced.
  const sessions = await stripe()
    .checkout.sessions.list({ ...COMPLETED, customer })
    .autoPagingToArray(MAX_SESSIONS)
    .catch(unlessMissing);
  return sessions ?? [];
}

export const packPaymentsIn = (sessions: Stripe.Checkout.Session[]) =>
  paymentsOf(sessions, async (charge) => (await stripe().disputes.list({ charge, limit: 100 })).data);

export const readPackPayments = async (customer: string) => packPaymentsIn(await readCheckouts(customer));

/** A payment names its own org, so a refund still finds its pack after the org's customer was replaced. */
export async function writePackPayments(all: PackPayment[], ticket: number, by: By) {
  for (const org of new Set(all.map(({ orgId }) => orgId))) {
    const payments = all.filter(({ orgId }) => orgId === org);
    // Drains, so that calls already admitted are charged to a pack before it shrinks.
    if (payments.some(({ withdrawn }) => withdrawn > 0)) await refreshOrg(org);
    await rows(db().rpc("apply_pack_payments", { org, sync_ticket: ticket, payments, ...by }));
    await refreshOrg(org);
  }
}
