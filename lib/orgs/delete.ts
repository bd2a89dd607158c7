import { closeAccount } from "@/lib/billing/close";
import { db, rows } from "@/lib/clients/supabase";
import { refreshOrg } from "@/lib/entitlements/snapshot-cache";
import { actedBy, type TeamChange } from "./members";
import { purgeSoon } from "./purge";

/** Cancels the subscription first. If Stripe fails, nothing is deleted. The audit log stays. */
export async function deleteOrg(change: TeamChange) {
  // `delete_org` checks the role too, but by then the subscription would already be cancelled.
  await rows(db().rpc("require_owner", { org: change.orgId, person: change.user.id }));
  await closeAccount(change.orgId, change.by);
  await rows(db().rpc("delete_org", actedBy(change)));
  purgeSoon();
  await refreshOrg(change.orgId);
}
