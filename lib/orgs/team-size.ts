import { syncSeatsSoon } from "@/lib/billing/seats";
import { type By, db, rows } from "@/lib/clients/supabase";
import { toIso } from "@/lib/entitlements/evaluate";
import { currentSnapshot, refreshOrg } from "@/lib/entitlements/snapshot-cache";
import { ignoreOutage } from "@/lib/runtime/outage";

/** Call it when someone has joined or left. An allowance per seat follows at once, and the bill after the response. */
export async function followTeamSize(orgId: string, change: "joined" | "left", by: By) {
  await refreshOrg(orgId);
  if (change === "left") await ignoreOutage("Postgres", noteDeparture(orgId));
  syncSeatsSoon(orgId, by);
}

/** Tells SQL's `seats_to_bill` which periods to look at. */
async function noteDeparture(org_id: string) {
  const { perSeat = {}, periods = {} } = (await currentSnapshot(org_id)) ?? {};
  for (const [capability, { start, end }] of Object.entries(periods)) {
    const per_seat = perSeat[capability];
    if (!per_seat) continue;
    const period = { period_start: new Date(start).toISOString(), period_end: toIso(end) };
    await rows(
      db()
        .from("departure_periods")
        .upsert({ org_id, capability, per_seat, ...period }),
    );
  }
}
