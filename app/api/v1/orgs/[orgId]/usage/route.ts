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

// The caller is your own back end, which does its work once per key, so the key may dedupe the charge.
export const POST = guardRoute(
  {
    auth: "service",
    // The meter refuses a suspended org itself, but still answers a retry of a call that it took.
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
