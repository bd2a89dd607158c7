import { randomBytes } from "node:crypto";
import { z } from "zod";
import { hashSecret } from "@/lib/auth/api-key";
import { brand } from "@/lib/brand";
import { oneLine, sendMail } from "@/lib/clients/mail";
import { allRows, readPage } from "@/lib/clients/paging";
import { type By, db, rows } from "@/lib/clients/supabase";
import type { Role } from "@/lib/entitlements/types";
import { env } from "@/lib/env";
import { emailAddress } from "@/lib/http/email-address";
import { ProblemError } from "@/lib/http/problem";
import { sendEventsSoon } from "@/lib/runtime/event-outbox";
import { log } from "@/lib/runtime/log";
import { actedBy, roleField, type TeamChange } from "./members";
import { followTeamSize } from "./team-size";

export const invitationFields = z.object({
  email: emailAddress,
  role: roleField,
});
export const invitationToken = z.string().max(100);

type NewInvitation = TeamChange & { user: { email: string }; email: string; role: Role };

/**
 * Invites an address and mails it the link. The invitation holds a seat for 7 days. Only its token's hash is stored.
 */
export async function invite(change: NewInvitation) {
  const { orgId, user, role } = change;
  const address = change.email.toLowerCase();
  const token = randomBytes(24).toString("base64url");
  const org = await rows(db().from("orgs").select("name").eq("id", orgId).single());
  const id = await rows(
    db().rpc("invite", { ...actedBy(change), address, new_role: role, hash: hashSecret(token) }),
  );
  try {
    await sendMail({
      to: address,
      subject: `Join ${org.name} on ${brand.name}`,
      heading: `Join ${oneLine(org.name)}`,
      body: `${user.email} has invited you to join "${oneLine(org.name)}" on ${brand.name} as ${role === "member" ? "a" : "an"} ${role}.`,
      action: { label: "See the invitation", url: `${env().APP_URL}/invitations/${token}` },
      footer: "The link works for 7 days, and only for an account with this address.",
    });
  } catch (error) {
    // Nobody has the link, so it must not hold a seat.
    await withdrawInvitation({ ...change, invitationId: id });
    log("warn", "Could not mail an invitation", { orgId, error });
    throw new ProblemError(
      "unavailable",
      "The mail could not be sent, so this address has no invitation now. Try again.",
    );
  }
  return { id };
}

export async function withdrawInvitation(change: TeamChange & { invitationId: string }) {
  await rows(db().rpc("withdraw_invitation", { ...actedBy(change), invitation: change.invitationId }));
}

const pending = () =>
  db()
    .from("invitations")
    .select("id, email, role, invited_by, expires_at, orgs(id, name)")
    .gt("expires_at", new Date().toISOString());

const oldestFirst = (orgId: string) => pending().eq("org_id", orgId).order("created_at").order("id");

export const listInvitations = (orgId: string) => allRows(oldestFirst(orgId));
export const invitationsPage = (orgId: string, page: number) => readPage(oldestFirst(orgId), page);

/** Only reads, so a mail scanner that opens the link uses nothing up. */
export async function findInvitation(token: string) {
  return (await rows(pending().eq("token_hash", hashSecret(token))))[0];
}

export async function acceptInvitation({ token, user, by }: { token: string; user: { id: string }; by: By }) {
  const orgId = await rows(
    db().rpc("accept_invitation", { hash: hashSecret(token), person: user.id, cause: by.cause }),
  );
  await followTeamSize(orgId, by);
  // The first is their sign-up, if they signed up to accept.
  for (const id of [user.id, orgId]) sendEventsSoon(id);
  return { orgId };
}
