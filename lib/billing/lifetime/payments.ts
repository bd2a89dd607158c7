import type Stripe from "stripe";
import { z } from "zod";
import { isOpenDispute } from "../payments";
import { chargeIn, type DisputesOf, isPaid } from "../sessions";
import { idOf } from "../stripe-objects";

// A session's metadata names the price that was bought, which leads to its version whatever the catalog says later.

export const lifetimeMetadata = (orgId: string, plan: string, price: string) => ({
  org_id: orgId,
  lifetime_plan: plan,
  price,
});

const purchase = z.object({ org_id: z.guid(), lifetime_plan: z.string(), price: z.string() });

/** The key of the lifetime plan that a session sells, if it sells one. */
export const lifetimePlanIn = ({ metadata }: Stripe.Checkout.Session) =>
  purchase.safeParse(metadata).data?.lifetime_plan;

export type LifetimePayment = Awaited<ReturnType<typeof lifetimePaymentsOf>>[number];

/** The lifetime plans that were paid for. One is `reversed` by a full refund or a lost dispute. */
export async function lifetimePaymentsOf(sessions: Stripe.Checkout.Session[], disputesOf: DisputesOf) {
  const payments = [];
  for (const session of sessions) {
    const { id: checkout, customer, metadata, currency, amount_total, total_details } = session;
    const bought = purchase.safeParse(metadata).data;
    if (!bought || !isPaid(session)) continue;
    const charge = chargeIn(session);
    const disputes = charge?.disputed ? await disputesOf(charge.id) : [];
    const disputeLost = disputes.some(({ status }) => status === "lost");
    const shareKept = charge ? 1 - charge.amount_refunded / charge.amount : 1;
    payments.push({
      checkout,
      customer: customer && idOf(customer),
      orgId: bought.org_id,
      plan: bought.lifetime_plan,
      price: bought.price,
      currency,
      amount: Math.round(((amount_total ?? 0) - (total_details?.amount_tax ?? 0)) * shareKept),
      reversed: disputeLost || charge?.refunded === true,
      disputeLost,
      disputeOpen: disputes.some(isOpenDispute),
    });
  }
  return payments;
}
