import { eventType } from "inngest";
import { z } from "zod";
import { topUpProblem } from "./top-up-problem";

const meter = z.object({ orgId: z.uuid(), capability: z.string() });

/** An automatic top-up could not be paid for. `stopped`: the card was declined three times, and is not tried again. */
export const topUpFailed = eventType("tollgate/payment.top_up_failed", {
  schema: meter.extend({ reason: topUpProblem, stopped: z.boolean() }),
});

/** A top-up is needed, and would pass the monthly cap. Sent once per month and cap. Money is in minor units. */
export const topUpCapped = eventType("tollgate/payment.top_up_capped", {
  schema: meter.extend({ cap: z.number(), paid: z.number(), currency: z.string(), resetsAt: z.string() }),
});

/** Automatic top-up was turned off, and not by an owner. */
export const topUpEnded = eventType("tollgate/payment.top_up_ended", {
  schema: meter.extend({ reason: z.enum(["refunded", "subscription_ended", "not_sold"]) }),
});
