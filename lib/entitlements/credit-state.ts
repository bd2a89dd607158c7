import { z } from "zod";

/** What SQL's `private.credit_state` returns. */
export const creditState = z.object({
  /** Only for the meters that some version of some plan gives per seat, or with rollover. */
  allowances: z.record(
    z.string(),
    z.object({
      /** What the org's plan gives for each member. */
      perSeat: z.number().nullable(),
      /** When a plan first had rollover. */
      rollsSince: z.number().nullable(),
      /** The end of the last period in `ended_periods`. */
      endedTo: z.number().nullable(),
      /** What those periods have left, oldest first, and for how many periods each lot lasts. */
      lots: z.array(z.object({ units: z.number(), periods: z.number() })),
    }),
  ),
  budgets: z.array(z.object({ capability: z.string(), spender: z.string(), units: z.number() })),
  /** On the meters that have budgets, each spender's usage and open holds in the latest periods. */
  spent: z.array(
    z.object({ capability: z.string(), start: z.number(), spender: z.string(), units: z.number() }),
  ),
});
export type CreditState = z.infer<typeof creditState>;

/** The `budget:` and `spent:` fields of the org's hash in Redis, for the meters' current periods. */
export function budgetFields({ budgets, spent }: CreditState, periods: Record<string, { start: number }>) {
  return Object.fromEntries([
    ...budgets.map((row) => [`budget:${row.capability}:${row.spender}`, row.units] as const),
    ...spent
      .filter(({ capability, start }) => periods[capability]?.start === start)
      .map((row) => [`spent:${row.capability}:${row.spender}`, row.units] as const),
  ]);
}
