import { syncSeatsSoon } from "@/lib/billing/seats";
import type { By } from "@/lib/clients/supabase";
import { refreshOrg } from "@/lib/entitlements/snapshot-cache";

/** Call it when someone has joined or left. An allowance per seat follows at once, and the bill after the response. */
export async function followTeamSize(orgId: string, by: By) {
  // This also drains the org's usage, on which the bill depends.
  await refreshOrg(orgId);
  syncSeatsSoon(orgId, by);
}
