import type { User } from "@supabase/supabase-js";
import { z } from "zod";
import { syncContactSoon } from "@/lib/billing/billing-contact";
import { closeAccount } from "@/lib/billing/close";
import { type By, db, rows } from "@/lib/clients/supabase";
import { refreshOrg } from "@/lib/entitlements/snapshot-cache";
import { sendEventsSoon } from "@/lib/runtime/event-outbox";
import { purgeSoon } from "./purge";
import { followTeamSize } from "./team-size";

/** How long `sign_ups` keeps a row. */
const SIGN_UP_RETENTION_MS = 30 * 86_400_000;

export function hasPassword(userId: string) {
  return rows(db().rpc("has_password", { person: userId }));
}

/** Whether this is a new account that is not yet in `sign_ups`, so it has not counted towards the sign-up limit. */
export async function isUnrecordedSignUp({ id, created_at }: User) {
  if (Date.now() - Date.parse(created_at) >= SIGN_UP_RETENTION_MS) return false;
  return (await rows(db().from("sign_ups").select("user_id").eq("user_id", id))).length === 0;
}

/**
 * Deletes the account with its personal org, whose subscription is cancelled first, and erases its addresses.
 * What they made in a team stays there. Refused while they are a team's only owner.
 */
export async function deleteAccount(userId: string, by: By) {
  const [personal] = await rows(db().from("orgs").select("id").eq("personal_user_id", userId));
  if (personal) {
    // `delete_account` checks this too, but by then the subscription would already be cancelled.
    await rows(db().rpc("require_other_owners", { person: userId }));
    await closeAccount(personal.id, by);
  }
  const left = await rows(db().rpc("delete_account", { person: userId, cause: by.cause }));
  if (personal) {
    purgeSoon();
    await refreshOrg(personal.id);
  }
  for (const orgId of z.array(z.string()).parse(left)) {
    await followTeamSize(orgId, by);
    syncContactSoon(orgId);
    sendEventsSoon(orgId);
  }
}
