import { z } from "zod";
import {
  actorField,
  amountField,
  grantFields,
  grantPack,
  guardRoute,
  idempotencyKey,
  meterField,
  serviceRefusals,
} from "@/lib/entitlements";

const { reason, until } = grantFields.shape;
const pack = z.object({
  capability: meterField,
  amount: amountField,
  reason,
  actor: actorField,
  until: until.optional(),
});

export const POST = guardRoute(
  {
    auth: "service",
    evenIfSuspended: true,
    input: pack,
    refusedFields: {
      ...serviceRefusals,
      time: "A pack starts when it is granted, and ends at until.",
      start: "A pack starts when it is granted, and ends at until.",
      expiry: "Send until, as an ISO 8601 time.",
    },
    docs: {
      summary: "Grant prepaid units",
      status: 201,
      reply: z.object({ id: z.guid() }),
      idempotent: true,
    },
  },
  async ({ request, orgId, input: { actor, ...given }, by }) => {
    const key = idempotencyKey(request);
    return Response.json(await grantPack({ ...given, orgId, key, by: { ...by, actor } }), { status: 201 });
  },
);
