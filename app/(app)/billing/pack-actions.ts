"use server";

import { redirect } from "next/navigation";
import { z } from "zod";
import { startPackCheckout } from "@/lib/billing";
import { BILLING_ROLE } from "@/lib/billing/role";
import { guardAction } from "@/lib/entitlements";

export const buyPack = guardAction(
  { role: BILLING_ROLE, evenIfReadOnly: true, input: z.object({ pack: z.string().max(40) }) },
  async ({ input, org, user, by }) => redirect(await startPackCheckout({ ...input, org, user, by })),
);
