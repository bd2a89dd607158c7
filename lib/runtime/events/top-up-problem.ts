import { z } from "zod";

/** Why an automatic top-up could not be paid for. */
export const topUpProblem = z.enum([
  "declined",
  "needs_confirmation",
  "no_card",
  "no_address",
  "balance_owed",
  "error",
]);
export type TopUpProblem = z.infer<typeof topUpProblem>;
