import { z } from "zod";
import { MAX_UNITS } from "@/lib/catalog";
import { guardRoute, serviceRefusals, settle } from "@/lib/entitlements";

export const POST = guardRoute(
  {
    auth: "service",
    // The hold was made before the suspension, so its work is still charged.
    evenIfSuspended: true,
    params: z.object({ holdId: z.guid() }),
    input: z.object({ amount: z.int().min(0).max(MAX_UNITS) }),
    refusedFields: {
      dryRun: serviceRefusals.dryRun,
      time: "A hold is charged to the period in which it was made: send only amount.",
    },
    docs: {
      summary: "Charge the real amount, or release a hold with 0",
      reply: z.object({ charged: z.int(), uncharged: z.int() }),
    },
  },
  async ({ orgId, params, input }) => Response.json(await settle(orgId, params.holdId, input.amount)),
);
