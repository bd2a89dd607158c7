import { eventType } from "inngest";
import { z } from "zod";

/** A member was made an owner, or the org was handed over to them. `hasCard`: a card pays for its subscription. */
export const ownerAdded = eventType("tollgate/owner.added", {
  schema: z.object({ orgId: z.uuid(), email: z.string(), hasCard: z.boolean() }),
});

/** An owner left or lost the role while a card pays for the org's subscription. Not sent for a hand-over. */
export const ownerRemoved = eventType("tollgate/owner.removed", {
  schema: z.object({ orgId: z.uuid(), email: z.string() }),
});
