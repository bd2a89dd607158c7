import { z } from "zod";
import type { Capability } from "@/lib/catalog";
import { firstInstantAt, fromAnchor, onCalendar, type Span } from "./boundaries";

// Times are milliseconds since the epoch. A period includes its start and excludes its end.

export type Rule = Pick<Extract<Capability, { kind: "meter" }>, "period" | "reset">;
export type Period = { start: number; end: number | null };

/** A row of `org_cycles`: something that changes an org's periods from `since` on. Older rows have no `kind`. */
export const cycleShape = z.object({
  kind: z.enum(["time_zone", "paid", "trial_end"]).nullish(),
  since: z.number(),
  anchor: z.number(),
  timeZone: z.string(),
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
  /** The period in which the latest cycle began. */
  let changed: Span | undefined;

  const regular = (time: number) =>
    reset === "anchor" ? fromAnchor(unit, anchor, time) : onCalendar(unit, timeZone, time);
  const current = (time: number): Span => {
    if (changed && time < changed.end) return changed;
    const span = regular(time);
    return changed ? { ...span, start: Math.max(span.start, changed.end) } : span;
  };

  for (const next of later.filter((cycle) => cycle.since <= at)) {
    const old = current(next.since);
    if (next.kind === "time_zone") {
      timeZone = next.timeZone;
      // It ends on the same date, and no sooner than it would have, or changing zones would buy extra days.
      changed = old.endDate ? { ...old, end: Math.max(old.end, firstInstantAt(old.endDate, timeZone)) } : old;
    } else if (next.kind) {
      anchor = next.anchor;
      const span = reset === "anchor" ? regular(next.since) : old;
      const began = next.kind === "paid" ? anchor : next.since;
      // We may hear of a paid period late. If the meter has reset since it began, it does not reset again.
      changed = { ...span, start: Math.max(began, old.start, span.start) };
    } else {
      // Usage is stored under each period's start, so rows with no kind must keep giving the same periods.
      const heardLate =
        reset === "anchor" && next.anchor !== anchor && since < next.anchor && next.anchor < old.start;
      ({ anchor, timeZone } = next);
      const span = regular(next.fresh || heardLate ? next.since : old.end - 1);
      changed = { ...span, start: next.fresh ? next.since : old.start };
    }
    since = next.since;
  }
  const { start, end } = current(at);
  return { start, end };
}
