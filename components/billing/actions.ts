"use server";

import { redirect } from "next/navigation";
import { z } from "zod";
import { openPortal } from "@/lib/billing";
import { PAYER } from "@/lib/billing/role";
import { guardAction } from "@/lib/entitlements";

export const visitPortal = guardAction({ ...PAYER, input: z.object({}) }, async ({ org, by }) =>
  redirect(await openPortal(org.id, by)),
);
