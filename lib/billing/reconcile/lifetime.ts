import type Stripe from "stripe";
import { db, rows } from "@/lib/clients/supabase";
import { lifetimePaymentsOf } from "../lifetime/payments";
import { fixForLifetime } from "../lifetime/sync";
import { isAnnounced } from "../notices";
import type { Paced } from "../pace";
import { purchaseNotices } from "../purchase-notices";
import type { DisputesOf } from "../sessions";
import type { Finding } from "./progress";

/** Compares the lifetime plans that these checkouts paid for with those that their orgs hold. */
export async function compareLifetime(
  sessions: Stripe.Checkout.Session[],
  disputesOf: DisputesOf,
  paced: Paced,
): Promise<Finding[]> {
  const payments = await lifetimePaymentsOf(sessions, disputesOf);
  if (payments.length === 0) return [];
  const orgIds = payments.map(({ orgId }) => orgId);
  const [orgs, held] = await Promise.all([
    rows(db().from("orgs").select("id, subscriptions (plan)").in("id", orgIds)),
    rows(db().from("lifetime_plans").select("stripe_checkout_id").in("org_id", orgIds)),
  ]);

  const findings: Finding[] = [];
  for (const payment of payments) {
    const { orgId, customer, checkout, plan, reversed, disputeOpen } = payment;
    const org = orgs.find(({ id }) => id === orgId);
    if (!org) continue;
    const found = (direction: Finding["direction"], detail: string) =>
      findings.push({ orgId, customer, kind: "lifetime", direction, detail });
    const isHeld = held.some(({ stripe_checkout_id }) => stripe_checkout_id === checkout);
    if (isHeld && reversed) found("too_much", `It had ${plan} for life, and its payment was taken back.`);
    else if (!isHeld && !reversed)
      found("too_little", `It lacked ${plan} for life, which ${checkout} paid for.`);
    else if (disputeOpen && !(await isAnnounced(orgId, purchaseNotices([], [payment], Date.now() / 1000))))
      found(null, `An alert about the dispute of ${checkout} is due.`);
    else if (isHeld && org.subscriptions) {
      const fix = await paced(2, () => fixForLifetime(orgId));
      if (fix) found("too_little", fix.detail);
    }
  }
  return findings;
}
