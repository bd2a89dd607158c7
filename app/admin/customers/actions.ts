"use server";

import { refresh } from "next/cache";
import { z } from "zod";
import {
  amountField,
  grantFields,
  grantPack,
  guardOperatorAction,
  meterField,
  setSuspended,
} from "@/lib/entitlements";
import { conflict } from "@/lib/http/problem";
import { suspensionOf } from "@/lib/operator/customers/customer";
import { refreshCache, refreshFromStripe } from "@/lib/operator/customers/refresh";

const org = z.object({ orgId: z.guid().toLowerCase() });

export const refreshCustomer = guardOperatorAction(
  { input: org.extend({ from: z.enum(["stripe", "postgres"]) }) },
  async ({ input, by }) => {
    await (input.from === "stripe" ? refreshFromStripe : refreshCache)(input.orgId, by);
    refresh();
  },
);

const suspension = org.extend({
  suspended: z.stringbool(),
  reason: grantFields.shape.reason,
  /** The suspension that the page showed, so that an old page cannot lift a newer one. */
  shown: z.string().max(20).optional(),
});

export const setCustomerSuspended = guardOperatorAction(
  { input: suspension },
  async ({ input: { shown, ...input }, by }) => {
    if (shown !== undefined && shown !== (await suspensionOf(input.orgId)))
      throw conflict("This org's suspension has changed since the page was loaded. Reload it to see why.");
    await setSuspended({ ...input, by });
    refresh();
  },
);

const pack = org.extend({
  capability: meterField,
  amount: z.coerce.number("Enter a number.").pipe(amountField),
  until: z
    .union([z.literal(""), z.iso.date().regex(/^[2-8]/)], "Enter a date before the year 9000.")
    .optional(),
  reason: grantFields.shape.reason,
});

export const grantCustomerPack = guardOperatorAction({ input: pack }, async ({ input, by }) => {
  await grantPack({ ...input, until: input.until ? `${input.until}T00:00:00.000Z` : null, by });
  refresh();
});
