import { db, rows } from "@/lib/clients/supabase";
import { catalogFor, getEntitlements } from "@/lib/entitlements/checks";
import { lifetimePlans } from "../lifetime/held";
import { type Impact, impactOf } from "./impact";
import type { Quote } from "./quote";

/**
 * Returns what the org would gain and lose by a quoted change, and the count limits that it would be over. Overrides
 * and promotions outlast a plan, so it includes those in force when the change applies.
 */
export async function readImpact(orgId: string, { live, change, appliesAt }: Quote): Promise<Impact> {
  // A quote's time is rounded down, which would miss a grant made within this second.
  const at = new Date(Math.max(appliesAt.getTime(), Date.now())).toISOString();
  const [catalog, { capabilities }, lifetime, extras] = await Promise.all([
    catalogFor(orgId),
    getEntitlements(orgId),
    lifetimePlans(orgId),
    rows(db().rpc("extras_at", { org: orgId, at_time: at })),
  ]);
  const used = Object.fromEntries(Object.entries(capabilities).map(([key, { used }]) => [key, used]));
  return impactOf({
    catalog,
    held: live.held,
    target: change.target,
    lifetime,
    extras,
    used,
    members: live.members,
  });
}
