import { isFromSuspension } from "@/lib/catalog/suspension";
import type { ResolvedValue } from "./snapshot";

/** One meter of one org, as the ledger has it. `start` is the start of the period that a row belongs to. */
type MeterLedger = {
  entitlement: Pick<ResolvedValue, "value" | "soft" | "source">;
  /** The units that rolled over into the current period. */
  carried?: number;
  /** The start of the current period. */
  periodStart: number;
  /** `funded` is the part of `used` that packs and pay-as-you-go have paid for. */
  totals: { start: number; used: number; funded: number }[];
  /** The open holds, summed by period. They are in no total. */
  holds: { start: number; amount: number }[];
  /** The units left in packs, plus those that pay-as-you-go may still buy under its cap. */
  balance: number;
};

/**
 * Works out how far rollover, packs and pay-as-you-go let a meter go in its current period.
 *
 * With a limit of 1,000, 1,200 used, and a pack of 500 that has paid for 200 of them, `unspent` is 300,
 * `funding` and `beyond` are 500, and the `ceiling` is 1,500. snapshot.ts describes the first three.
 */
export function meterFunding(ledger: MeterLedger) {
  const { entitlement, periodStart, holds, balance, carried = 0 } = ledger;
  const limit = typeof entitlement.value === "number" ? entitlement.value : null;
  const hardLimit = entitlement.soft ? null : limit;
  const { used, funded } = totalOf(ledger, periodStart);
  const suspended = isFromSuspension(entitlement);

  const reserved = hardLimit === null ? 0 : reservedByEarlierHolds(ledger, hardLimit);
  const unspent = suspended ? 0 : Math.max(balance - reserved, 0);
  const funding = suspended ? 0 : carried + funded + unspent;
  // After a downgrade, usage can be over the limit though no pack paid for it. It must not use up a pack either.
  const unfundedOverLimit = limit === null ? 0 : Math.max(used - funded - carried - limit, 0);
  const beyond = limit === null ? 0 : funding + (funding > carried ? unfundedOverLimit : 0);

  return {
    unspent,
    funding,
    beyond,
    /** The most that the counter may reach, or null if there is no hard limit. */
    ceiling: hardLimit === null ? null : hardLimit + beyond,
    /** Where the counter starts from: the period's usage and its open holds. */
    used: used + (holds.find(({ start }) => start === periodStart)?.amount ?? 0),
  };
}

/**
 * A hold from before a reset is settled in its own period. What does not fit that period's limit will come out of
 * the balance, which does not reset with the meter.
 */
function reservedByEarlierHolds(ledger: MeterLedger, limit: number) {
  let reserved = 0;
  for (const { start, amount } of ledger.holds) {
    if (start === ledger.periodStart) continue;
    const { used, funded } = totalOf(ledger, start);
    const allowanceLeft = Math.max(limit - (used - funded), 0);
    reserved += Math.max(amount - allowanceLeft, 0);
  }
  return reserved;
}

function totalOf({ totals }: MeterLedger, periodStart: number) {
  return totals.find(({ start }) => start === periodStart) ?? { used: 0, funded: 0 };
}
