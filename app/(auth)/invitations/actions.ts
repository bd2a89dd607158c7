"use server";

import { redirect } from "next/navigation";
import { z } from "zod";
import { DatabaseError } from "@/lib/clients/supabase";
import { guardUserAction, ProblemError } from "@/lib/entitlements";
import { acceptInvitation, invitationToken } from "@/lib/orgs/invitations";
import { requireTeamsOffered } from "@/lib/orgs/personal";
import { rememberOrg } from "../orgs/remember-org";

export const joinOrg = guardUserAction(
  { input: z.object({ token: invitationToken }) },
  async ({ input, user, by }) => {
    requireTeamsOffered();
    const { orgId } = await acceptInvitation({ token: input.token, user, by }).catch(explainNoSeat);
    await rememberOrg(orgId);
    redirect("/dashboard");
  },
);

/** The usual refusal offers an upgrade, which someone outside the org cannot buy. */
function explainNoSeat(error: unknown): never {
  if (!(error instanceof DatabaseError && error.code === "PT402")) throw error;
  throw new ProblemError(
    "limit_reached",
    "No seat is left in this organization. Ask whoever invited you to free one or upgrade, then try this link again.",
  );
}
