import type Stripe from "stripe";
import type { Json } from "@/lib/clients/database.types";
import { allRows } from "@/lib/clients/paging";
import { db, rows } from "@/lib/clients/supabase";
import { sendEventsSoon } from "@/lib/runtime/event-outbox";
import {
  debitFailed,
  paymentLate,
  purchasePaid,
  subscriptionCancelled,
  subscriptionEnded,
} from "@/lib/runtime/events";
import { invoicesOf, isLive, iso } from "./access";
import { alertsFor } from "./alerts";
import { amountToWaive } from "./cleanup";
import { purchaseIn } from "./packs/payments";
import { keptAfterEnd, latePayments } from "./paid-time";
import { isPayable, newestFirst } from "./payments";
import type { StripeCustomerState } from "./state";
import { type Prices, planOf } from "./timeline";
import { isPaidFor } from "./top-ups/invoices";
import { firstDebitFailed } from "./unpaid";

// Events and alerts that can only be derived from Stripe's objects. Every sync derives them again, and their keys
// stop them from being announced twice. Those that follow from the stored subscription, such as a failed renewal,
// come from the SQL function `private.review_subscription`.

/** Nothing older is mailed. A SEPA debit can take two weeks to fail. */
const MAX_AGE_DAYS = 21;

export type Notice = { key: string } & (
  | { event: { name: string; data: Record<string, Json | undefined> } }
  | { alert: { kind: string; message: string } }
);

/** Makes the function that turns something that happened `at` a second into its event, or into none if it is too old. */
export const eventsAsOf =
  (now: number) =>
  ({ name }: { name: string }, id: string, at: number, data: object): Notice[] =>
    at > now - MAX_AGE_DAYS * 86_400 ? [{ key: `${name}:${id}`, event: { name, data: { ...data } } }] : [];

export function noticesFor(stripeState: StripeCustomerState, prices: Prices, now: number): Notice[] {
  const { subscriptions, invoices } = stripeState;
  const event = eventsAsOf(now);
  const late = latePayments(subscriptions, invoices, prices);

  const ended = subscriptions.flatMap((subscription) => {
    const { id, created, ended_at, cancellation_details } = subscription;
    const plan = planOf(subscription, prices);
    if (!plan) return [];
    if (firstDebitFailed(subscription, invoices)) return event(debitFailed, id, created, { plan: plan.key });
    // Someone who has paid or subscribed again since has no use for this news.
    const hasReturned = subscriptions.some(isLive) || late.some((each) => each.subscription === subscription);
    if (!ended_at || cancellation_details?.reason !== "payment_failed" || hasReturned) return [];
    return event(subscriptionCancelled, id, ended_at, {
      plan: plan.key,
      ...owedAndKept(subscription, stripeState, prices),
    });
  });
  const payments = late.flatMap(({ invoice, at, amount, credit, grantPeriods: [grant] }) => {
    if (credit) return event(paymentLate, invoice.id, at, { credit: amount });
    if (!grant || grant.to <= now) return [];
    return event(paymentLate, invoice.id, at, { bought: { key: grant.item.key, until: iso(grant.to) } });
  });
  const milestones = subscriptions.flatMap((subscription) => {
    const { id, status, ended_at, cancellation_details } = subscription;
    const plan = planOf(subscription, prices)?.key;
    // A trial's invoice charges for nothing. One that a code has made free still does.
    const first = newestFirst(invoicesOf(subscription, invoices)).findLast(
      (each) => each.status === "paid" && each.subtotal > 0,
    );
    if (!plan) return [];
    const paid = first && { kind: "subscription", item: plan, amount: first.total, currency: first.currency };
    const reason = cancellation_details?.reason ?? null;
    return [
      ...(paid ? event(purchasePaid, id, first.status_transitions.paid_at ?? 0, paid) : []),
      ...(status === "canceled" ? event(subscriptionEnded, id, ended_at ?? 0, { plan, reason }) : []),
    ];
  });
  const packs = (stripeState.topUps ?? [])
    .filter(isPaidFor)
    .flatMap(({ id, metadata, total, currency, status_transitions }) => {
      const paid = { kind: "pack", item: purchaseIn(metadata)?.name, amount: total, currency };
      return paid.item ? event(purchasePaid, id, status_transitions.paid_at ?? 0, paid) : [];
    });
  return [...ended, ...payments, ...milestones, ...packs, ...alertsFor(stripeState, prices, now)];
}

/** What the org still owes, and the paid time that it keeps, after its subscription has ended. */
function owedAndKept(subscription: Stripe.Subscription, { invoices }: StripeCustomerState, prices: Prices) {
  const owed = invoicesOf(subscription, invoices)
    .filter((invoice) => isPayable(invoice) && !invoice.payment?.processing)
    .map((invoice) => Math.max(0, invoice.amount_remaining - amountToWaive(subscription, invoice, prices)))
    .reduce((sum, amount) => sum + amount, 0);
  const kept = keptAfterEnd(subscription, invoices, prices).find(({ source }) => source === "plan");
  return { owed, kept: kept && { key: kept.item.key, until: iso(kept.to) } };
}

export async function announce(org: string, notices: Notice[]): Promise<void> {
  if (notices.length === 0) return;
  if (await rows(db().rpc("announce_billing", { org, notices }))) sendEventsSoon(org);
}

export async function isAnnounced(orgId: string, notices: Notice[]): Promise<boolean> {
  if (notices.length === 0) return true;
  const known = await allRows(db().from("billing_notices").select("key").eq("org_id", orgId).order("key"));
  return notices.every((notice) => known.some(({ key }) => key === notice.key));
}
