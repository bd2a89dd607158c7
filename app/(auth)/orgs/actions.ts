"use server";

import { redirect } from "next/navigation";
import { guardUserAction } from "@/lib/entitlements";
import { createOrg, orgFields } from "@/lib/orgs/orgs";
import { requireTeamsOffered } from "@/lib/orgs/personal";
import { next } from "../fields";
import { rememberOrg } from "./remember-org";

export const addOrg = guardUserAction(
  { input: orgFields.extend({ next }) },
  async ({ input: { name, timeZone, next }, user, by }) => {
    requireTeamsOffered();
    const { id } = await createOrg({ name, timeZone, ownerId: user.id, by });
    await rememberOrg(id);
    redirect(next);
  },
);
