import {
  consume,
  guardRoute,
  idempotencyKey,
  serviceRefusals,
  usageInput,
  usageReply,
  usageResponse,
} from "@/lib/entitlements";

// A repeated Idempotency-Key is charged once. That is safe because the caller is your own back end, which also
// does the work once per key.
export const POST = guardRoute(
  {
    auth: "service",
    // `consume` refuses a suspended org itself, but still answers the retry of a call made before the
    // suspension.
    evenIfSuspended: true,
    handlerFindsOrg: true,
    input: usageInput,
    refusedFields: {
      ...serviceRefusals,
      time: "Usage is counted when it arrives, so send no time.",
      expiry: "Usage does not expire. For units that do, POST /orgs/{id}/holds with ttlSeconds.",
    },
    docs: { summary: "Spend from a meter", reply: usageReply, idempotent: true },
  },
  async ({ request, orgId, input: { capability, ...options } }) =>
    usageResponse(await consume(orgId, capability, { ...options, key: idempotencyKey(request) })),
);
