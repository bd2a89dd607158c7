import { tz } from "@date-fns/tz";
import { add } from "date-fns/add";
import type { Interval, Period } from "../objects";

export const HOUR = 3600;
export const DAY = 24 * HOUR;

const LONGEST = { day: DAY, week: 7 * DAY, month: 31 * DAY, year: 366 * DAY };

export function addIntervals(start: number, { interval, interval_count }: Interval, times = 1): number {
  return add(start * 1000, { [`${interval}s`]: interval_count * times }, { in: tz("UTC") }).getTime() / 1000;
}

/** The period that contains `at`. It counts from the anchor, so January 31 leads to February 28 and then March 31. */
export function periodAt(anchor: number, every: Interval, at: number): Period {
  let n = Math.floor((at - anchor) / (LONGEST[every.interval] * every.interval_count));
  while (addIntervals(anchor, every, n + 1) <= at) n++;
  return { start: addIntervals(anchor, every, n), end: addIntervals(anchor, every, n + 1) };
}

export const sameInterval = (a: Interval, b: Interval) =>
  a.interval === b.interval && a.interval_count === b.interval_count;
