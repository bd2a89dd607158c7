import { z } from "zod";
import { syncContactSoon } from "@/lib/billing/billing-contact";
import { readPage } from "@/lib/clients/paging";
import { type By, db, rows } from "@/lib/clients/supabase";
import { readOnlyIds } from "@/lib/entitlements/excess";
import { ROLES, type Role } from "@/lib/entitlements/types";
import { followTeamSize } from "./team-size";

export const roleField = z.enum(ROLES, "Choose a role.");

/** `user` is the person who makes the change. Postgres checks their role again, under the org's lock. */
export type TeamChange = { orgId: string; user: { id: string }; by: By };
type OnMember = TeamChange & { memberId: string };

export const actedBy = ({ orgId, user, by }: TeamChange) => ({
  org: orgId,
  person: user.id,
  cause: by.cause,
});

/** A page of them, oldest first. */
export async function listMembers(orgId: string, page = 1) {
  const [team, readOnly] = await Promise.all([
    readPage(db().rpc("team", { org: orgId }), page),
    readOnlyIds(orgId, "seats"),
  ]);
  const items = team.items.map(({ user_id, email, role, created_at }) => ({
    id: user_id,
    email,
    role,
    joinedAt: created_at,
    readOnly: readOnly.includes(user_id),
  }));
  return { items, more: team.more };
}

export async function isInAnOrg(userId: string) {
  return (await rows(db().from("members").select("org_id").eq("user_id", userId).limit(1))).length > 0;
}

export async function setRole(change: OnMember & { role: Role }) {
  await rows(db().rpc("set_role", { ...actedBy(change), member: change.memberId, new_role: change.role }));
  syncContactSoon(change.orgId);
}

/** The member becomes an owner, and whoever hands over becomes an admin. */
export async function handOver(change: OnMember) {
  await rows(db().rpc("hand_over", { ...actedBy(change), member: change.memberId }));
  syncContactSoon(change.orgId);
}

/** To leave, remove yourself. The last owner cannot. */
export async function removeMember(change: OnMember) {
  await rows(db().rpc("remove_member", { ...actedBy(change), member: change.memberId }));
  await followTeamSize(change.orgId, change.by);
  syncContactSoon(change.orgId);
}
