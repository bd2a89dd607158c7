import { eventType } from "inngest";
import { z } from "zod";
import { paymentProblem } from "./payment-problem";

/** An org's plan changed, for any reason. `from` and `to` are plan keys. */
export const planChanged = eventType("tollgate/plan.changed", {
  schema: z.object({ orgId: z.uuid(), from: z.string(), to: z.string() }),
});

/** A trial ends in three days. `renews` is false if it has no card or was cancelled. */
export const trialEnding = eventType("tollgate/trial.ending", {
  schema: z.object({ orgId: z.uuid(), plan: z.string(), endsAt: z.string(), renews: z.boolean() }),
});

/** A trial is over, and was not bought. */
export const trialEnded = eventType("tollgate/trial.ended", {
  schema: z.object({ orgId: z.uuid(), plan: z.string() }),
});

/**
 * A subscription's invoice was not paid. Sent once, however often Stripe retries. `keeps` is the plan that the
 * org has after the grace period, and `lapsed` says that this has already ended.
 */
export const paymentFailed = eventType("tollgate/payment.failed", {
  schema: z.object({
    orgId: z.uuid(),
    plan: z.string(),
    graceEndsAt: z.string(),
    problem: paymentProblem.optional(),
    keeps: z.string().optional(),
    lapsed: z.boolean().optional(),
  }),
});

/** The grace period after a failed payment is over, and the org has fallen to the plan `keeps`. */
export const subscriptionLapsed = eventType("tollgate/subscription.lapsed", {
  schema: z.object({ orgId: z.uuid(), plan: z.string(), keeps: z.string(), problem: paymentProblem }),
});

/** A subscription is paid up again. `lapsed` says that its grace period had ended before that. */
export const subscriptionRestored = eventType("tollgate/subscription.restored", {
  schema: z.object({ orgId: z.uuid(), plan: z.string(), lapsed: z.boolean() }),
});

/** The key of a plan or an add-on, and the end of the time that is paid for. */
const paidTime = z.object({ key: z.string(), until: z.string() });

/** Stripe cancelled a subscription for non-payment. `owed` is what is left to pay, in the currency's smallest unit. */
export const subscriptionCancelled = eventType("tollgate/subscription.cancelled", {
  schema: z.object({ orgId: z.uuid(), plan: z.string(), owed: z.number(), kept: paidTime.optional() }),
});

/** An invoice was paid after its subscription had ended. It has `bought` time, or became a `credit`. */
export const paymentLate = eventType("tollgate/payment.late", {
  schema: z.object({ orgId: z.uuid(), bought: paidTime.optional(), credit: z.number().optional() }),
});

/** The bank debit of a purchase in Checkout bounced. It has the key of a `plan` or a `lifetime` plan, or the name of a `pack`. */
export const debitFailed = eventType("tollgate/payment.debit_failed", {
  schema: z.object({
    orgId: z.uuid(),
    plan: z.string().optional(),
    lifetime: z.string().optional(),
    pack: z.string().optional(),
  }),
});

/**
 * A pack, a lifetime plan or a subscription's first period was paid for. `item` is the plan's key or the pack's name.
 * `amount` is what was paid, with tax, in the currency's smallest unit.
 */
export const purchasePaid = eventType("tollgate/purchase.paid", {
  schema: z.object({
    orgId: z.uuid(),
    kind: z.enum(["subscription", "lifetime", "pack"]),
    item: z.string(),
    amount: z.number(),
    currency: z.string(),
  }),
});

/** A subscription has ended in Stripe, for any reason. `reason` is Stripe's, such as "payment_failed". */
export const subscriptionEnded = eventType("tollgate/subscription.ended", {
  schema: z.object({ orgId: z.uuid(), plan: z.string(), reason: z.string().nullable() }),
});

/** A lifetime plan has ended, because its payment was refunded in full or charged back. */
export const lifetimeEnded = eventType("tollgate/payment.lifetime_ended", {
  schema: z.object({ orgId: z.uuid(), plan: z.string(), reason: z.enum(["refunded", "disputed"]) }),
});

/** `npm run tax` has added tax to a subscription. The amounts are those of its next invoice, due at `from`. */
export const taxAdded = eventType("tollgate/terms.tax_added", {
  schema: z.object({
    orgId: z.uuid(),
    before: z.number(),
    after: z.number(),
    currency: z.string(),
    from: z.string(),
  }),
});
