import { z } from "zod";

/** Why a subscription is not paid up. `payable` is false if its invoice is void or was charged back. */
export const paymentProblem = z.object({
  reason: z.enum([
    "failed",
    "debit_failed",
    "debit_pending",
    "action_required",
    "not_invoiced",
    "voided",
    "disputed",
  ]),
  payable: z.boolean(),
});
export type PaymentProblem = z.infer<typeof paymentProblem>;
