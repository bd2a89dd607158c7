import { z } from "zod";
import {
  amountField,
  guardRoute,
  idempotencyKey,
  MAX_HOLD_SECONDS,
  reserve,
  serviceRefusals,
  usageInput,
  usageReply,
  usageResponse,
} from "@/lib/entitlements";

const hold = usageInput.safeExtend({
  minOutput: amountField
    .optional()
    .describe(
      "With `tokens`: if they do not all fit, hold what is left, as long as it pays for this much output.",
    ),
  ttlSeconds: z.int().min(1).max(MAX_HOLD_SECONDS).optional(),
});

export const POST = guardRoute(
  {
    auth: "service",
    // `reserve` refuses a suspended org itself, but still answers the retry of a hold made before the
    // suspension.
    evenIfSuspended: true,
    handlerFindsOrg: true,
    input: hold,
    refusedFields: {
      ...serviceRefusals,
      time: "A hold starts when it arrives, and lasts ttlSeconds.",
      start: "A hold starts when it arrives, and lasts ttlSeconds.",
      expiry: "Send ttlSeconds.",
    },
    docs: {
      summary: "Hold an estimate",
      status: 201,
      reply: usageReply.extend({
        id: z.guid(),
        maxOutput: z.int().optional().describe("With `tokens`: the output that the hold pays for."),
      }),
      idempotent: true,
    },
  },
  async ({ request, orgId, input: { capability, ...options } }) => {
    const reservation = await reserve(orgId, capability, { ...options, key: idempotencyKey(request) });
    return usageResponse(reservation, { id: reservation.id, maxOutput: reservation.maxOutput });
  },
);
