import { z } from "zod";
import {
  amountField,
  consume,
  guardRoute,
  idempotencyKey,
  meterField,
  serviceRefusals,
  usageReply,
  usageResponse,
} from "@/lib/entitlements";

const usage = z.object({ capability: meterField, amount: amountField });

// A repeated Idempotency-Key is charged once. That is safe because the caller is your own back end, which also
// does the work once per key.
export const POST = guardRoute(
  {
    auth: "service",
    // `consume` refuses a suspended org itself, but still answers the retry of a call made before the
    // suspension.
    evenIfSuspended: true,
    input: usage,
    refusedFields: {
      ...serviceRefusals,
      time: "Usage is counted when it arrives: send only capability and amount.",
      expiry: "Usage does not expire. For units that do, POST /orgs/{id}/holds with ttlSeconds.",
    },
    docs: { summary: "Spend from a meter", reply: usageReply, idempotent: true },
  },
  async ({ request, orgId, input }) =>
    usageResponse(
      await consume(orgId, input.capability, { amount: input.amount, key: idempotencyKey(request) }),
    ),
);
