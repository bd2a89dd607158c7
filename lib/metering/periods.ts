import { z } from "zod";
import type { Meter } from "@/lib/catalog";
import { firstInstantAt, fromAnchor, onCalendar, type Span } from "./boundaries";

// Times are milliseconds since the epoch. A period includes its start and excludes its end.

export type Rule = Pick<Meter, "period" | "reset">;
export type Period = { start: number; end: number | null };

/** A row of `org_cycles`: something that changes an org's periods from `since` on. Older rows have no `kind`. */
export const cycleShape = z.object({
  kind: z.enum(["time_zone", "paid", "trial_end"]).nullish(),
  since: z.number(),
  anchor: z.number(),
  timeZone: z.string(),
  /** Whether meters reset at `since`. It is read only on a row with no `kind`. */
  fresh: z.boolean(),
});
export type Cycle = z.infer<typeof cycleShape>;

/**
 * The period that holds `at`, given an org's cycles in order of `since`. A new `start` is what refills a quota.
 * Besides a period's end, only two things bring one: a paid period on a new anchor, and the end of a trial.
 */
export function periodAt({ period: unit, reset }: Rule, cycles: readonly Cycle[], at: number): Period {
  if (unit === "never") return { start: 0, end: null };
  const [first, ...later] = cycles;
  if (!first) throw new Error("An org has at least one cycle");
  let { anchor, timeZone, since } = first;
  /** The period in which the latest cycle began. It can be longer or shorter than a regular one. */
  let transition: Span | undefined;

  const regular = (time: number) =>
    reset === "anchor" ? fromAnchor(unit, anchor, time) : onCalendar(unit, timeZone, time);
  const current = (time: number): Span => {
    if (transition && time < transition.end) return transition;
    const span = regular(time);
    return transition ? { ...span, start: Math.max(span.start, transition.end) } : span;
  };

  for (const next of later.filter((cycle) => cycle.since <= at)) {
    const old = current(next.since);
    if (next.kind === "time_zone") {
      timeZone = next.timeZone;
      // The period ends on the same date in the new zone, but never earlier: changing zones must not refill a quota.
      transition = old.endDate
        ? { ...old, end: Math.max(old.end, firstInstantAt(old.endDate, timeZone)) }
        : old;
    } else if (next.kind) {
      anchor = next.anchor;
      const span = reset === "anchor" ? regular(next.since) : old;
      const began = next.kind === "paid" ? anchor : next.since;
      // The webhook for a paid period can come late. If the meter has reset since it began, it does not reset again.
      transition = { ...span, start: Math.max(began, old.start, span.start) };
    } else {
      // Usage is stored under each period's start, so rows with no kind must keep giving the same periods.
      const syncedLate =
        reset === "anchor" && next.anchor !== anchor && since < next.anchor && next.anchor < old.start;
      ({ anchor, timeZone } = next);
      const span = regular(next.fresh || syncedLate ? next.since : old.end - 1);
      transition = { ...span, start: next.fresh ? next.since : old.start };
    }
    since = next.since;
  }
  const { start, end } = current(at);
  return { start, end };
}
