import { z } from "zod";
import type { Allowance, Value } from "./schema";

// The parts of a plan's value that only a meter can have.

export type Rollover = NonNullable<Allowance["rollover"]>;

/** An allowance that Postgres or an event hands back. It was validated when it was published. */
export const storedAllowance = z.object({
  limit: z.number(),
  soft: z.boolean(),
  perSeat: z.boolean().optional(),
  rollover: z.object({ periods: z.number(), max: z.number().optional() }).optional(),
});

/** How much rolled over, in all of these lots. */
export const unitsIn = (lots: { units: number }[] = []) => lots.reduce((sum, { units }) => sum + units, 0);

export const isSoft = (value: Value) => typeof value === "object" && value.soft;
export const isPerSeat = (value: Value) => typeof value === "object" && Boolean(value.perSeat);
export const rolloverOf = (value: Value) => (typeof value === "object" ? value.rollover : undefined);

/** The shortest way to write a value, so that equal values compare as equal: a plain hard limit is a number. */
export function simplified(value: Value): Value {
  if (typeof value !== "object") return value;
  const { limit, soft, perSeat, rollover } = value;
  if (!soft && !perSeat && !rollover) return limit;
  return { limit, soft, ...(perSeat && { perSeat }), ...(rollover && { rollover }) };
}

/** The value with another rollover, or with none. Only a hard limit can have one. */
export function withRollover(value: Value, rollover: Rollover | undefined): Value {
  if (typeof value === "number") return simplified({ limit: value, soft: false, rollover });
  return typeof value === "object" && !value.soft ? simplified({ ...value, rollover }) : value;
}

export const withoutRollover = (value: Value) => withRollover(value, undefined);

/** What a value comes to for a team: 5,000 for each member is 15,000 with three `seats`. */
export const forSeats = (value: Value, seats: number) =>
  typeof value === "object" && value.perSeat
    ? simplified({ ...value, limit: value.limit * seats, perSeat: false })
    : value;

/** How many of a team's members get an allowance of their own, given its value of `seats`. */
export function seatsCounted(members: number, seats: Value): number {
  const limit = typeof seats === "object" && !seats.soft ? seats.limit : seats;
  return Math.max(typeof limit === "number" ? Math.min(members, limit) : members, 1);
}

/**
 * -1 if `next` keeps unused units for less time than `old` or keeps fewer of them, 1 if it is better, and otherwise 0.
 * Rollover is of no use with a soft limit or with none, so those give 0.
 */
export function compareRollover(next: Value, old: Value): number {
  if ([next, old].some((value) => value === "unlimited" || isSoft(value))) return 0;
  const [a, b] = [rolloverOf(next), rolloverOf(old)];
  if (!a || !b) return Number(Boolean(a)) - Number(Boolean(b));
  const changes = [a.periods - b.periods, (a.max ?? Number.MAX_VALUE) - (b.max ?? Number.MAX_VALUE)];
  return changes.some((change) => change < 0) ? -1 : Math.sign(Math.max(...changes));
}
