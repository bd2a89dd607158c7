import { eventType } from "inngest";
import { z } from "zod";

/** Someone confirmed their address, or first signed in through a provider. It has no `orgId`: they may have no org yet. */
export const userSignedUp = eventType("tollgate/user.signed_up", {
  schema: z.object({ userId: z.uuid(), email: z.string() }),
});

/** An org was made, with `userId` as its first owner. `personal`: it is that person's own. */
export const orgCreated = eventType("tollgate/org.created", {
  schema: z.object({ orgId: z.uuid(), userId: z.uuid(), personal: z.boolean() }),
});

const membership = z.object({
  orgId: z.uuid(),
  userId: z.uuid(),
  role: z.enum(["member", "admin", "owner"]),
});

/** Someone joined an org. Not sent for its first owner. */
export const memberJoined = eventType("tollgate/member.joined", { schema: membership });

/** Someone left an org, was removed, or deleted their account. Not sent when the org itself is deleted. */
export const memberLeft = eventType("tollgate/member.left", { schema: membership });

/** A member was made an owner, or the org was handed over to them. `hasCard`: a card pays for its subscription or top-ups. */
export const ownerAdded = eventType("tollgate/owner.added", {
  schema: z.object({ orgId: z.uuid(), email: z.string(), hasCard: z.boolean() }),
});

/** An owner left or lost the role while a card pays for the org's subscription or top-ups. Not sent for a hand-over. */
export const ownerRemoved = eventType("tollgate/owner.removed", {
  schema: z.object({ orgId: z.uuid(), email: z.string() }),
});
