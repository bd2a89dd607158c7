import { eventType } from "inngest";
import { z } from "zod";

/** `from` and `to` are plan keys. */
export const planChanged = eventType("tollgate/plan.changed", {
  schema: z.object({ orgId: z.uuid(), from: z.string(), to: z.string() }),
});

/** Three days before the end. `renews` is false if it has no card or was cancelled. */
export const trialEnding = eventType("tollgate/trial.ending", {
  schema: z.object({ orgId: z.uuid(), plan: z.string(), endsAt: z.string(), renews: z.boolean() }),
});

/** A renewal was not paid. Sent once, however often Stripe retries. */
export const paymentFailed = eventType("tollgate/payment.failed", {
  schema: z.object({ orgId: z.uuid(), plan: z.string(), graceEndsAt: z.string() }),
});
