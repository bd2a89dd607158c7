import { type By, db, rows } from "@/lib/clients/supabase";
import { refreshOrg } from "@/lib/entitlements/snapshot-cache";
import type { PackPayment } from "./payments";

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
