import { z } from "zod";
import { actorField, addGrant, grantFields, guardRoute, serviceRefusals } from "@/lib/entitlements";

export const POST = guardRoute(
  {
    auth: "service",
    evenIfSuspended: true,
    input: grantFields.extend({ actor: actorField }),
    refusedFields: {
      dryRun: serviceRefusals.dryRun,
      key: "Send the capability's key as capability. An override needs no idempotency key: the newest one holds.",
      time: "Send from and until.",
      start: "Send from, as an ISO 8601 time.",
      expiry: "Send until, as an ISO 8601 time or null.",
    },
    docs: { summary: "Override a value", status: 201, reply: z.object({ id: z.int() }) },
  },
  async ({ orgId, input: { actor, ...grant }, by }) =>
    Response.json(await addGrant("override", { ...grant, orgId, by: { ...by, actor } }), { status: 201 }),
);
