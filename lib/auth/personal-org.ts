import { randomUUID } from "node:crypto";
import { DatabaseError, db, rows } from "@/lib/clients/supabase";
import { refreshOrg } from "@/lib/entitlements/snapshot-cache";
import type { Role } from "@/lib/entitlements/types";
import { requestId } from "@/lib/runtime/request-id";
import { settings } from "@/lib/runtime/settings";

/** Whether the `accounts` setting may owe a personal org to someone who is in these orgs. */
export function needsPersonalOrg(orgs: { personal?: boolean; role: Role }[]) {
  const { accounts } = settings();
  if (accounts === "teams" || orgs.some(({ personal }) => personal)) return false;
  // An org from before the setting was "personal" becomes their personal one, if they are alone in it.
  return accounts === "both" || orgs.length === 0 || (orgs.length === 1 && orgs[0]?.role === "owner");
}

/**
 * Returns the id of the person's own org, which it makes if they have none. Safe to run many times at once.
 * Returns null if they stay with a team instead, or if their mailbox has too many free accounts.
 */
export async function ensurePersonalOrg(userId: string): Promise<string | null> {
  const cause = `request:${(await requestId()) ?? randomUUID()}`;
  const request = { person: userId, beside_teams: settings().accounts === "both", cause };
  const orgId = await rows(db().rpc("ensure_personal_org", request)).catch((error: unknown) => {
    if (error instanceof DatabaseError && error.code === "PT409") return null;
    throw error;
  });
  if (orgId) await refreshOrg(orgId);
  return orgId;
}
