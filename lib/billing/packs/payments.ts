import type Stripe from "stripe";
import { z } from "zod";
import { MAX_UNITS, type Pack } from "@/lib/catalog";
import { idOf } from "../access";
import { chargeIn, type DisputesOf, isPaid } from "../sessions";

// What was bought travels in the metadata of the Checkout session or the top-up's invoice, so a later catalog cannot change it.

export const purchaseMetadata = (orgId: string, { name, capability, amount, expiresAfterDays }: Pack) => ({
  org_id: orgId,
  pack_name: name,
  pack_capability: capability,
  pack_amount: amount,
  ...(expiresAfterDays && { pack_days: expiresAfterDays }),
});

const whole = (max: number) => z.coerce.number().int().min(1).max(max);
const purchase = z.object({
  org_id: z.guid(),
  pack_name: z.string().min(1),
  pack_capability: z.string(),
  pack_amount: whole(MAX_UNITS),
  pack_days: whole(3_650).optional(),
});

/** The pack that this metadata describes, if it is a pack's. */
export function purchaseIn(metadata: Stripe.Metadata | null) {
  const bought = purchase.safeParse(metadata).data;
  return (
    bought && {
      orgId: bought.org_id,
      name: bought.pack_name,
      capability: bought.pack_capability,
      amount: bought.pack_amount,
      days: bought.pack_days ?? null,
    }
  );
}

export const packNameIn = ({ metadata }: Stripe.Checkout.Session) => purchaseIn(metadata)?.name;

/** The dispute statuses in which you still have the money: an inquiry, or a dispute that was won or prevented. */
const FUNDS_KEPT_STATUSES = [
  "warning_needs_response",
  "warning_under_review",
  "warning_closed",
  "won",
  "prevented",
];

/**
 * How many of a pack's units refunds and disputes take back, rounded down. Refunding $5 of a $20 pack of 1,000 units
 * takes back 250.
 */
export function unitsWithdrawn(
  units: number,
  charge: Pick<Stripe.Charge, "amount" | "amount_refunded">,
  disputes: Pick<Stripe.Dispute, "amount" | "status">[],
): number {
  const taken = disputes.filter(({ status }) => !FUNDS_KEPT_STATUSES.includes(status));
  const returned = taken.reduce((sum, { amount }) => sum + amount, charge.amount_refunded);
  return Number((BigInt(units) * BigInt(Math.min(returned, charge.amount))) / BigInt(charge.amount));
}

export type PackPayment = Awaited<ReturnType<typeof paymentsOf>>[number];

/** The packs that are paid for. */
export async function paymentsOf(sessions: Stripe.Checkout.Session[], disputesOf: DisputesOf) {
  const payments = [];
  for (const session of sessions) {
    const { id: checkout, customer, metadata, payment_intent: intent } = session;
    const bought = purchaseIn(metadata);
    if (!bought || !isPaid(session)) continue;
    const charge = chargeIn(session);
    const disputes = charge?.disputed ? await disputesOf(charge.id) : [];
    payments.push({
      id: intent ? idOf(intent) : checkout,
      checkout,
      customer: customer && idOf(customer),
      ...bought,
      withdrawn: charge ? unitsWithdrawn(bought.amount, charge, disputes) : 0,
    });
  }
  return payments;
}
