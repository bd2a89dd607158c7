"use server";

import { refresh } from "next/cache";
import { z } from "zod";
import { addGrant, guardOperatorAction, revokeGrant } from "@/lib/entitlements";
import { grantFrom, overrideForm } from "@/lib/operator/overrides/form";

export const addOverride = guardOperatorAction({ input: overrideForm }, async ({ input, by }) => {
  const added = await addGrant(input.source, { ...(await grantFrom(input)), by });
  refresh();
  return added;
});

export const revokeOverride = guardOperatorAction(
  { input: z.object({ orgId: z.guid().toLowerCase(), grantId: z.coerce.number().int().positive() }) },
  async ({ input, by }) => {
    await revokeGrant({ ...input, by });
    refresh();
  },
);
