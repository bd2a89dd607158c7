import type Stripe from "stripe";
import { debitFailed, lifetimeEnded, purchasePaid } from "@/lib/runtime/events";
import { type LifetimePayment, lifetimePlanIn } from "./lifetime/payments";
import { eventsAsOf, type Notice } from "./notices";
import { packNameIn } from "./packs/payments";
import { chargeIn, isPaid } from "./sessions";

/** The events and alerts about a customer's packs and lifetime plans. `now` is in seconds. */
export function purchaseNotices(
  sessions: Stripe.Checkout.Session[],
  lifetime: LifetimePayment[],
  now: number,
): Notice[] {
  const event = eventsAsOf(now);
  const payments = sessions.flatMap((session) => {
    const { id, created, amount_total: amount, currency } = session;
    const pack = packNameIn(session);
    const [kind, item] = pack ? ["pack", pack] : ["lifetime", lifetimePlanIn(session)];
    if (!item) return [];
    if (isPaid(session)) return event(purchasePaid, id, created, { kind, item, amount, currency });
    // A bank debit that bounced. A declined card never completes a session.
    return chargeIn(session)?.status === "failed" ? event(debitFailed, id, created, { [kind]: item }) : [];
  });

  const problems = lifetime.flatMap((payment) => {
    const { checkout, customer, plan, reversed, disputeLost, disputeOpen } = payment;
    const alert = (applies: boolean, kind: string, text: string): Notice[] => {
      const message = `The lifetime plan ${plan} (checkout ${checkout}, customer ${customer}) ${text}`;
      return applies ? [{ key: `${kind}:${checkout}`, alert: { kind, message } }] : [];
    };
    const standing = lifetime.find((each) => each.plan === plan && !each.reversed);
    const reason = disputeLost ? "disputed" : "refunded";
    return [
      ...(reversed && !standing ? event(lifetimeEnded, checkout, now, { plan, reason }) : []),
      ...alert(
        disputeOpen,
        "plan_disputed",
        "is disputed. Answer in Stripe. It ends if the dispute is lost.",
      ),
      ...alert(disputeLost, "plan_dispute_lost", "was charged back, so it has ended."),
      ...alert(
        !reversed && standing !== payment,
        "paid_twice",
        "was paid for twice. Refund one of the payments.",
      ),
    ];
  });
  return [...payments, ...problems];
}
