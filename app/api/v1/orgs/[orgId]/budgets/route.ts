import { z } from "zod";
import { MAX_UNITS } from "@/lib/catalog";
import {
  actorField,
  grantFields,
  guardRoute,
  meterField,
  serviceRefusals,
  setBudget,
} from "@/lib/entitlements";

const budget = z.object({
  capability: meterField,
  userId: z
    .guid("must be a member's id, or null for every member's default.")
    .nullish()
    .describe("A member, or null for every member's default. Send this or apiKeyId."),
  apiKeyId: z
    .guid("must be an API key's id, or null for every key's default.")
    .nullish()
    .describe("An API key, or null for every key's default."),
  limit: z
    .int("must be a whole number from 0 to 10^15, or null to remove the budget.")
    .min(0)
    .max(MAX_UNITS)
    .nullable()
    .describe("Units for each period of the meter. Null removes the budget."),
});

export const PUT = guardRoute(
  {
    auth: "service",
    evenIfSuspended: true,
    input: budget
      .extend({ reason: grantFields.shape.reason, actor: actorField })
      .refine(({ userId, apiKeyId }) => userId !== undefined || apiKeyId !== undefined, {
        path: ["userId"],
        error: "is required, or apiKeyId in its place. For a default, send it as null.",
      })
      .refine(({ userId, apiKeyId }) => userId === undefined || apiKeyId === undefined, {
        path: ["apiKeyId"],
        error: "cannot be sent with userId, even as null. Leave one of them out.",
      }),
    refusedFields: {
      dryRun: serviceRefusals.dryRun,
      key: "Send the meter as capability, and an API key's id as apiKeyId. A repeat changes nothing.",
      period: "A budget is for each period of its meter.",
      time: "A budget applies from when it is set.",
      start: "A budget applies from when it is set.",
      expiry: "A budget lasts until you remove it, with limit: null.",
    },
    docs: { summary: "Set or remove a budget", reply: budget },
  },
  async ({ orgId, input: { capability, userId, apiKeyId, limit, reason, actor }, by }) => {
    const whose = userId === undefined ? { apiKeyId: apiKeyId ?? null } : { userId };
    await setBudget({ orgId, capability, ...whose, limit, reason, by: { ...by, actor } });
    return Response.json({ capability, ...whose, limit });
  },
);
