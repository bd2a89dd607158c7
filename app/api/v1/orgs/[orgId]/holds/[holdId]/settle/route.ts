import { z } from "zod";
import { MAX_UNITS } from "@/lib/catalog";
import { guardRoute, serviceRefusals, settle, tokensField } from "@/lib/entitlements";

const units = z.int().min(0).max(MAX_UNITS);
const real = z
  .object({
    amount: units.optional(),
    count: units.optional().describe("For an action's hold, in place of `amount`."),
    tokens: tokensField.optional().describe("For an action's hold, in place of `amount`."),
  })
  .refine((given) => Object.keys(given).length === 1, {
    path: ["amount"],
    error: "must be given, or else count or tokens, but only one of them.",
  });

export const POST = guardRoute(
  {
    auth: "service",
    // The hold was made before the suspension, so its work is still charged.
    evenIfSuspended: true,
    handlerFindsOrg: true,
    params: z.object({ holdId: z.guid() }),
    input: real,
    refusedFields: {
      dryRun: serviceRefusals.dryRun,
      time: "A hold is charged to the period in which it was made, so send no time.",
    },
    docs: {
      summary: "Charge the real amount, or release a hold with 0",
      reply: z.object({ charged: z.int(), uncharged: z.int() }),
    },
  },
  async ({ orgId, params, input }) =>
    Response.json(await settle(orgId, params.holdId, input.amount ?? input)),
);
