"use server";

import { refresh } from "next/cache";
import { cookies } from "next/headers";
import { redirect } from "next/navigation";
import { z } from "zod";
import { guardAction, ORG_COOKIE, ProblemError } from "@/lib/entitlements";
import { conflict } from "@/lib/http/problem";
import { deleteOrg } from "@/lib/orgs/delete";
import { removeMember } from "@/lib/orgs/members";
import { orgFields, settingsFingerprint, updateOrg } from "@/lib/orgs/orgs";
import { requireTeam } from "@/lib/orgs/personal";

export const saveOrg = guardAction(
  { role: "admin", input: orgFields.extend({ shown: z.string().max(1_000).optional() }) },
  async ({ input: { shown, ...input }, org, by }) => {
    // The form posts every field, so an old one would undo another admin's change.
    if (shown !== undefined && shown !== settingsFingerprint(org))
      throw conflict("These settings have changed since the page was loaded. Reload it and try again.");
    await updateOrg({ ...input, name: org.personal ? org.name : input.name, orgId: org.id, by });
    refresh();
  },
);

export const leaveOrg = guardAction(
  { evenIfReadOnly: true, evenIfSuspended: true, input: z.object({}) },
  async ({ org, user, by }) => {
    requireTeam(org);
    await removeMember({ orgId: org.id, memberId: user.id, user, by });
    await redirectToAnotherOrg();
  },
);

export const removeOrg = guardAction(
  {
    role: "owner",
    evenIfReadOnly: true,
    evenIfSuspended: true,
    input: z.object({ confirmation: z.string().trim().max(200) }),
  },
  async ({ input, org, user, by }) => {
    requireTeam(org);
    // Browsers collapse white space, so the name is compared as it appears on the page.
    const [typed, name] = [input.confirmation, org.name].map((text) => text.replace(/\s+/g, " "));
    if (typed !== name) {
      throw new ProblemError("invalid_request", "That is not this organization's name.", {
        field: "confirmation",
      });
    }
    await deleteOrg({ orgId: org.id, user, by });
    await redirectToAnotherOrg();
  },
);

/** The dashboard then opens another of the user's orgs, or asks them to create one. */
async function redirectToAnotherOrg() {
  (await cookies()).delete(ORG_COOKIE);
  refresh();
  redirect("/dashboard");
}
