"use server";

import { refresh } from "next/cache";
import { z } from "zod";
import { guardAction } from "@/lib/entitlements";
import { invitationFields, invite, withdrawInvitation } from "@/lib/orgs/invitations";
import { handOver, removeMember, roleField, setRole } from "@/lib/orgs/members";
import { requireTeam, requireTeamsOffered } from "@/lib/orgs/personal";

// Postgres enforces the limit on seats, and that only an owner manages owners.

const teammate = z.object({ memberId: z.guid() });

export const inviteTeammate = guardAction(
  { role: "admin", input: invitationFields },
  async ({ input, org, user, by }) => {
    requireTeamsOffered();
    requireTeam(org);
    await invite({ ...input, orgId: org.id, user, by });
    refresh();
  },
);

export const removeInvitation = guardAction(
  { role: "admin", evenIfSuspended: true, input: z.object({ invitationId: z.guid() }) },
  async ({ input, org, user, by }) => {
    await withdrawInvitation({ ...input, orgId: org.id, user, by });
    refresh();
  },
);

export const changeRole = guardAction(
  { role: "admin", input: teammate.extend({ role: roleField }) },
  async ({ input, org, user, by }) => {
    requireTeam(org);
    await setRole({ ...input, orgId: org.id, user, by });
    refresh();
  },
);

export const handOverOrg = guardAction(
  { role: "owner", evenIfSuspended: true, input: teammate },
  async ({ input, org, user, by }) => {
    requireTeam(org);
    await handOver({ ...input, orgId: org.id, user, by });
    refresh();
  },
);

export const removeTeammate = guardAction(
  { role: "admin", evenIfSuspended: true, input: teammate },
  async ({ input, org, user, by }) => {
    requireTeam(org);
    await removeMember({ ...input, orgId: org.id, user, by });
    refresh();
  },
);
