import { formatDate } from "@/lib/catalog";

type Props = { at: string | Date; timeZone: string; to?: "date" | "minute" | "second" };

/**
 * A date, or with `to` a date and time, in `timeZone` and as the `locale` setting writes it. Pass the org's zone, so
 * that teammates, the server and the browser all show the same date.
 */
export function LocalTime({ at, timeZone, to = "date" }: Props) {
  return (
    // A browser may spell a month differently from Node. The server's text then stays.
    <time dateTime={new Date(at).toISOString()} className="whitespace-nowrap" suppressHydrationWarning>
      {formatDate(at, timeZone, to)}
    </time>
  );
}
