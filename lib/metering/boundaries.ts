import { tz, tzOffset } from "@date-fns/tz";
import { addMonths } from "date-fns/addMonths";
import { differenceInCalendarMonths } from "date-fns/differenceInCalendarMonths";

// Where days, months and years begin: counted from an anchor, or on a time zone's calendar.

export type Unit = "day" | "month" | "year";

/** On a calendar, `endDate` is the local midnight at which it ends, written as if that were UTC. */
export type Span = { start: number; end: number; endDate?: number };

const DAY_MS = 86_400_000;
const UTC = { in: tz("UTC") };

/** Each boundary comes from the anchor itself, so January 31 leads to February 28 and then March 31. */
export function fromAnchor(unit: Unit, anchor: number, at: number): Span {
  const months = unit === "year" ? 12 : 1;
  const boundary = (n: number) =>
    unit === "day" ? anchor + n * DAY_MS : addMonths(anchor, n * months, UTC).getTime();
  const guess =
    unit === "day" ? (at - anchor) / DAY_MS : differenceInCalendarMonths(at, anchor, UTC) / months;
  const n = indexAt(at, Math.floor(guess), boundary);
  return { start: boundary(n), end: boundary(n + 1) };
}

export function onCalendar(unit: Unit, timeZone: string, at: number): Span {
  const date = new Date(at);
  const [year, month, day] = [date.getUTCFullYear(), date.getUTCMonth(), date.getUTCDate()];
  const wallClock = {
    day: (n: number) => Date.UTC(year, month, day + n),
    month: (n: number) => Date.UTC(year, month + n),
    year: (n: number) => Date.UTC(year + n, 0),
  }[unit];
  const boundary = (n: number) => firstInstantAt(wallClock(n), timeZone);
  const n = indexAt(at, 0, boundary);
  return { start: boundary(n), end: boundary(n + 1), endDate: wallClock(n + 1) };
}

/** When a zone's clocks first show this midnight or later. A clock change can skip midnight or repeat it. */
export function firstInstantAt(wallClock: number, timeZone: string) {
  const offsetAt = (time: number) => tzOffset(timeZone, new Date(time)) * 60_000;
  const candidates = [wallClock - DAY_MS, wallClock + DAY_MS].map((near) => wallClock - offsetAt(near));
  return Math.min(...candidates.filter((time) => time + offsetAt(time) >= wallClock));
}

/** The number of the last boundary at or before `at`. */
function indexAt(at: number, guess: number, boundary: (n: number) => number) {
  let n = guess;
  while (boundary(n) > at) n--;
  while (boundary(n + 1) <= at) n++;
  return n;
}
