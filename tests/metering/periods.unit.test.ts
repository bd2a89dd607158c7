import fc from "fast-check";
import { afterEach, expect, test, vi } from "vitest";
import { periodAt } from "@/lib/metering/periods";

const MONTHLY = { period: "month", reset: "anchor" };
const CALENDAR = { period: "month", reset: "calendar" };
const RUNS = { seed: 20270131, numRuns: 600 };

const cycle = (anchor, more = {}) => ({
  since: Date.parse(anchor),
  anchor: Date.parse(anchor),
  timeZone: "UTC",
  fresh: false,
  ...more,
});
const span = (rule, cycles, at) =>
  Object.values(periodAt(rule, cycles, Date.parse(at))).map((time) =>
    new Date(time).toISOString().slice(0, 16),
  );

afterEach(() => vi.unstubAllEnvs());

test.each(["UTC", "Pacific/Kiritimati", "America/Los_Angeles"])(
  "an anchor on January 31 resets at each month's end, with the process in %s",
  (zone) => {
    vi.stubEnv("TZ", zone);
    const cycles = [cycle("2027-01-31T09:30Z")];
    expect(span(MONTHLY, cycles, "2027-02-28T09:29Z")).toEqual(["2027-01-31T09:30", "2027-02-28T09:30"]);
    expect(span(MONTHLY, cycles, "2027-02-28T09:30Z")).toEqual(["2027-02-28T09:30", "2027-03-31T09:30"]);
    expect(span(MONTHLY, cycles, "2027-04-01T00:00Z")).toEqual(["2027-03-31T09:30", "2027-04-30T09:30"]);
    expect(span(MONTHLY, cycles, "2028-02-01T00:00Z")).toEqual(["2028-01-31T09:30", "2028-02-29T09:30"]);
  },
);

test("calendar months in New York follow both clock changes", () => {
  const cycles = [cycle("2027-01-10T00:00Z", { timeZone: "America/New_York" })];
  expect(span(CALENDAR, cycles, "2027-03-20T00:00Z")).toEqual(["2027-03-01T05:00", "2027-04-01T04:00"]);
  expect(span(CALENDAR, cycles, "2027-11-20T00:00Z")).toEqual(["2027-11-01T04:00", "2027-12-01T05:00"]);
  expect(span(CALENDAR, cycles, "2027-04-01T03:59Z")).toEqual(["2027-03-01T05:00", "2027-04-01T04:00"]);
});

test("a day whose midnight is skipped or repeated starts when its date first shows", () => {
  const daily = { period: "day", reset: "calendar" };
  const havana = [cycle("2027-01-10T00:00Z", { timeZone: "America/Havana" })];
  expect(span(daily, havana, "2027-03-14T12:00Z")).toEqual(["2027-03-14T05:00", "2027-03-15T04:00"]);
  expect(span(daily, havana, "2027-11-07T12:00Z")).toEqual(["2027-11-07T04:00", "2027-11-08T05:00"]);
});

test("a yearly meter anchored on a leap day returns to it", () => {
  const yearly = { period: "year", reset: "anchor" };
  expect(span(yearly, [cycle("2028-02-29T00:00Z")], "2031-06-01T00:00Z")).toEqual([
    "2031-02-28T00:00",
    "2032-02-29T00:00",
  ]);
});

test("a meter that never resets has one period, even across a fresh start", () => {
  const cycles = [cycle("2027-01-01T00:00Z"), cycle("2027-02-01T00:00Z", { fresh: true })];
  expect(periodAt({ period: "never", reset: "anchor" }, cycles, Date.parse("2040-01-01"))).toEqual({
    start: 0,
    end: null,
  });
});

const paid = (anchor, heard = anchor) =>
  cycle(anchor, { kind: "paid", fresh: true, since: Date.parse(heard) });
const moved = (since, timeZone) => cycle(since, { kind: "time_zone", timeZone });

test("a purchase starts a period, and a calendar meter still ends with its month", () => {
  const cycles = [cycle("2027-01-05T00:00Z"), paid("2027-01-20T00:00Z", "2027-01-20T00:05Z")];
  expect(span(MONTHLY, cycles, "2027-01-21T00:00Z")).toEqual(["2027-01-20T00:00", "2027-02-20T00:00"]);
  expect(span(CALENDAR, cycles, "2027-01-21T00:00Z")).toEqual(["2027-01-20T00:00", "2027-02-01T00:00"]);
});

test("a purchase that we hear of after a reset does not refill the quota a second time", () => {
  const cycles = [cycle("2027-01-05T10:00Z"), paid("2027-02-05T09:00Z", "2027-02-06T00:00Z")];
  expect(span(MONTHLY, cycles, "2027-02-10T00:00Z")).toEqual(["2027-02-05T10:00", "2027-03-05T09:00"]);
});

test.each([
  ["Asia/Tokyo", "2027-02-01T00:00", "2027-02-28T15:00"],
  ["America/New_York", "2027-02-01T05:00", "2027-03-01T05:00"],
])("an org that moves from UTC to %s still resets on the first", (zone, reset, nextReset) => {
  const cycles = [cycle("2026-12-05T00:00Z"), moved("2027-01-20T00:00Z", zone)];
  expect(span(CALENDAR, cycles, "2027-01-21T00:00Z")).toEqual(["2027-01-01T00:00", reset]);
  expect(span(CALENDAR, cycles, "2027-02-02T00:00Z")).toEqual([reset, nextReset]);
  expect(span(MONTHLY, cycles, "2027-01-21T00:00Z")).toEqual(["2027-01-05T00:00", "2027-02-05T00:00"]);
});

test("cycles that were stored with no kind give the periods that their usage is stored under", () => {
  const created = cycle("2027-01-05T10:00Z");
  const subscribed = [created, cycle("2027-01-20T00:00Z")];
  expect(span(MONTHLY, subscribed, "2027-02-10T00:00Z")).toEqual(["2027-01-05T10:00", "2027-02-20T00:00"]);
  const converted = [created, cycle("2027-01-20T00:00Z", { fresh: true })];
  expect(span(MONTHLY, converted, "2027-01-21T00:00Z")).toEqual(["2027-01-20T00:00", "2027-02-20T00:00"]);
  const heardLate = [created, cycle("2027-02-05T09:00Z", { since: Date.parse("2027-02-05T10:05Z") })];
  expect(span(MONTHLY, heardLate, "2027-02-10T00:00Z")).toEqual(["2027-02-05T10:00", "2027-03-05T09:00"]);
  const inTokyo = [created, cycle("2027-01-20T00:00Z", { timeZone: "Asia/Tokyo" })];
  expect(span(CALENDAR, inTokyo, "2027-02-10T00:00Z")).toEqual(["2027-01-01T00:00", "2027-02-28T15:00"]);
});

const instant = fc.integer({ min: Date.parse("2026-01-01"), max: Date.parse("2033-01-01") });
const zone = fc.constantFrom(
  "UTC",
  "America/New_York",
  "America/Havana",
  "America/Santiago",
  "Asia/Kathmandu",
  "Australia/Lord_Howe",
  "Pacific/Kiritimati",
  "Pacific/Pago_Pago",
  "Africa/Cairo",
);
const rule = fc.record({
  period: fc.constantFrom("day", "month", "year"),
  reset: fc.constantFrom("anchor", "calendar"),
});
const HOUR = 3_600_000;
const LONGEST = { day: 25 * HOUR, month: 745 * HOUR, year: 8_785 * HOUR };
/** From the zone that is furthest ahead to the one that is furthest behind. */
const WIDEST_MOVE = 26 * HOUR;

/** Hours as often as months, so that cycles fall in one period of each length. */
const pause = fc.oneof(fc.nat(48 * HOUR), fc.nat(2_000 * HOUR));
const step = (...kinds) => fc.record({ kind: fc.constantFrom(...kinds), pause, age: pause, timeZone: zone });
const anyStep = step("time_zone", "paid", "trial_end");

function after(cycles, { kind, pause, age, timeZone }) {
  const since = cycles.at(-1).since + pause;
  return [
    ...cycles,
    { kind, since, anchor: since - age, timeZone, fresh: kind === "paid" || kind === "trial_end" },
  ];
}
const historyOf = (steps) =>
  fc
    .tuple(instant, zone, steps)
    .map(([since, timeZone, later]) =>
      later.reduce(after, [{ since, anchor: since, timeZone, fresh: false }]),
    );
const history = historyOf(fc.array(anyStep, { maxLength: 5 }));
const upgradedHistory = historyOf(
  fc
    .tuple(fc.array(step(null), { maxLength: 2 }), fc.array(anyStep, { maxLength: 3 }))
    .map((parts) => parts.flat()),
);

/** The period just before a new cycle is written, and just after. */
function around(rule, cycles, next) {
  const changed = after(cycles, next);
  const { since, anchor } = changed.at(-1);
  return { since, anchor, old: periodAt(rule, cycles, since), now: periodAt(rule, changed, since) };
}

test("after any history, each period starts where the one before it ends", () => {
  fc.assert(
    fc.property(rule, upgradedHistory, pause, (rule, cycles, later) => {
      const at = cycles.at(-1).since + later;
      const period = periodAt(rule, cycles, at);
      expect(period.start <= at && at < period.end).toBe(true);
      expect(periodAt(rule, cycles, period.end - 1)).toEqual(period);
      expect(periodAt(rule, cycles, period.end).start).toBe(period.end);
    }),
    RUNS,
  );
});

test("no history puts a reset off by more than a change of zone needs", () => {
  fc.assert(
    fc.property(rule, history, pause, (rule, cycles, later) => {
      const { start, end } = periodAt(rule, cycles, cycles.at(-1).since + later);
      expect(end - start).toBeLessThanOrEqual(
        LONGEST[rule.period] + (rule.reset === "calendar" ? WIDEST_MOVE : 0),
      );
    }),
    RUNS,
  );
});

test("a paid period refills a quota once, however late we hear of it, and resets follow its anchor", () => {
  fc.assert(
    fc.property(rule, upgradedHistory, step("paid"), (rule, cycles, next) => {
      const { since, anchor, old, now } = around(rule, cycles, next);
      const billed = periodAt(rule, [{ since: anchor, anchor, timeZone: "UTC" }], since);
      const paidFrom = rule.reset === "anchor" ? billed.start : anchor;
      expect(now.start).toBe(Math.max(old.start, paidFrom));
      expect(now.end).toBe(rule.reset === "anchor" ? billed.end : old.end);
    }),
    RUNS,
  );
});

test("a trial that ends unbought refills a quota then, and leaves its next reset where it was", () => {
  fc.assert(
    fc.property(rule, historyOf(fc.array(step("time_zone"))), step("trial_end"), (rule, cycles, next) => {
      const age = cycles.at(-1).since + next.pause - cycles[0].anchor;
      const { since, old, now } = around(rule, cycles, { ...next, age });
      expect(now).toEqual({ start: since, end: old.end });
    }),
    RUNS,
  );
});

test("a change of zone refills nothing, and brings no reset forward", () => {
  fc.assert(
    fc.property(rule, upgradedHistory, step("time_zone"), (rule, cycles, next) => {
      const { old, now } = around(rule, cycles, next);
      expect(now.start).toBe(old.start);
      expect(now.end).toBeGreaterThanOrEqual(old.end);
      expect(now.end).toBeLessThanOrEqual(old.end + (rule.reset === "calendar" ? WIDEST_MOVE : 0));
    }),
    RUNS,
  );
});

test("an org that keeps changing zones gains no daily quota by it", () => {
  const daily = { period: "day", reset: "calendar" };
  const quickMoves = fc.array(
    fc.record({ kind: fc.constant("time_zone"), pause: fc.nat(30 * HOUR), age: pause, timeZone: zone }),
    { maxLength: 8 },
  );
  fc.assert(
    fc.property(historyOf(quickMoves), (moves) => {
      const [home] = moves;
      const cycles = [...moves, { ...home, kind: "time_zone", since: moves.at(-1).since }];
      const quotas = (history) => {
        let count = 0;
        for (let at = home.since; at < home.since + 14 * 24 * HOUR; count++) {
          // A move may extend the period that it falls in.
          const { start } = periodAt(daily, history, at);
          while (periodAt(daily, history, at).start === start) at = periodAt(daily, history, at).end;
        }
        return count;
      };
      expect(quotas(cycles)).toBeLessThanOrEqual(quotas([home]));
    }),
    { ...RUNS, numRuns: 40 },
  );
});
