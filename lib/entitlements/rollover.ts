import { MAX_ROLLOVER_PERIODS } from "@/lib/catalog";
import { db, rows } from "@/lib/clients/supabase";
import { checkDeadline } from "@/lib/metering/ledger";
import { type Cycle, type Period, periodAt, type Rule } from "@/lib/metering/periods";
import type { CreditState } from "./credit-state";

// Postgres derives rollover from the periods that have ended. Only this side knows the calendar, so it names them.

/** Units that rolled over from one period into the current one. */
export type Lot = { units: number; expiresAt: number };

type Meter = { rule: Rule; cycles: Cycle[]; period: Period; allowance?: CreditState["allowances"][string] };

const iso = (time: number) => new Date(time).toISOString();

/** The periods that have ended and that Postgres lacks. After a long idle time, the earliest could leave nothing. */
export function unrecordedPeriods({ rule, cycles, period, allowance }: Meter) {
  if (!allowance?.rollsSince) return [];
  const after = Math.max(allowance.rollsSince, allowance.endedTo ?? 0, cycles[0]?.since ?? 0);
  const periods = [];
  for (let end = period.start; end > after && periods.length < MAX_ROLLOVER_PERIODS; ) {
    // A purchase can end a period before its planned end.
    const planned = periodAt(rule, cycles, end - 1);
    periods.push({ starts: iso(planned.start), ends: iso(end), planned: iso(planned.end ?? end) });
    end = planned.start;
  }
  return periods;
}

export async function recordPeriods(
  org: string,
  meter: string,
  periods: ReturnType<typeof unrecordedPeriods>,
) {
  await rows(db().rpc("end_periods", { org, meter, periods }).abortSignal(checkDeadline()));
}

/** What rolled over into the current period, oldest first. */
export function lotsOf({ rule, cycles, period, allowance }: Meter): Lot[] {
  if (allowance?.endedTo !== period.start) return [];
  return allowance.lots.map(({ units, periods }) => {
    let end = period.start;
    for (let left = periods; left > 0; left--) end = periodAt(rule, cycles, end).end ?? end;
    return { units, expiresAt: end };
  });
}
