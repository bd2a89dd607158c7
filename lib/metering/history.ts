import type { MeterKey } from "@/lib/catalog";
import { type Db, rows } from "@/lib/clients/supabase";

const DAYS = 30;

/** Returns the last 30 dates in UTC, oldest first and ending today, as "2030-01-31". */
export function recentDays() {
  return Array.from({ length: DAYS }, (_, index) =>
    new Date(Date.now() - (DAYS - 1 - index) * 86_400_000).toISOString().slice(0, 10),
  );
}

/**
 * Returns how much of a meter an org used on each of the last 30 UTC days, with 0 for an idle day.
 * It reads the ledger, which is about a second behind the counters. Throws as `rows` does.
 *
 * @example
 * await dailyUsage(member.db, member.org.id, "api_calls"); // [{ day: "2030-01-02", used: 40 }, …]
 */
export async function dailyUsage(db: Db, orgId: string, capability: MeterKey) {
  const days = recentDays();
  const totals = await rows(
    db
      .from("usage_days")
      .select("day, used")
      .eq("org_id", orgId)
      .eq("capability", capability)
      .gte("day", days[0]),
  );
  return days.map((day) => ({ day, used: totals.find((total) => total.day === day)?.used ?? 0 }));
}
