import { tz } from "@date-fns/tz";
import { format } from "date-fns";

const FORMATS = { date: "MMM d, yyyy", minute: "MMM d, yyyy, HH:mm", second: "MMM d, HH:mm:ss" };

type Props = { at: string | Date; timeZone: string; to?: keyof typeof FORMATS };

/**
 * A date, or with `to` a date and time, in `timeZone`. Pass the org's zone, so that teammates, the server and
 * the browser all show the same date.
 */
export function LocalTime({ at, timeZone, to = "date" }: Props) {
  return (
    <time dateTime={new Date(at).toISOString()} className="whitespace-nowrap">
      {format(at, FORMATS[to], { in: tz(timeZone) })}
    </time>
  );
}
