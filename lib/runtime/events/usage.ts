import { eventType } from "inngest";
import { z } from "zod";

const threshold = z.object({
  orgId: z.uuid(),
  capability: z.string(),
  used: z.number(),
  limit: z.number(),
  soft: z.boolean(),
  /** How many more units packs and pay-as-you-go can pay for, if any. */
  beyond: z.number().optional(),
  /** Set if automatic top-up is on for the meter, and neither its cap nor a failed payment is in the way. */
  topUp: z.boolean().optional(),
});

/** A meter or a count is near its limit (`WARN_FROM`). Sent once per period and limit. */
export const limitApproaching = eventType("tollgate/limit.approaching", { schema: threshold });

/**
 * A meter or a count has reached its limit: from here a hard limit refuses and a soft one warns. Sent once per period and limit, and
 * again each time that packs and pay-as-you-go run out.
 */
export const limitExceeded = eventType("tollgate/limit.exceeded", {
  schema: threshold.extend({
    /** Only once packs and pay-as-you-go have run out: the usage and the limit, including them. */
    total: z.object({ used: z.number(), limit: z.number() }).optional(),
  }),
});

/** The charge for pay-as-you-go is near its cap (`WARN_FROM`). Sent once per period and cap. Both are in minor units. */
export const overageApproaching = eventType("tollgate/overage.approaching", {
  schema: z.object({ orgId: z.uuid(), capability: z.string(), charge: z.number(), cap: z.number() }),
});

/** An org has more of a count than its limit. Sent at once, three days before rows turn read-only, and when they have. */
export const excessFound = eventType("tollgate/excess.found", {
  schema: threshold.omit({ soft: true, beyond: true, topUp: true }).extend({
    readOnlyAt: z.string().nullable(),
    stage: z.enum(["over", "reminder", "read_only"]),
  }),
});

/** An org that was over a count's limit is back within it. */
export const excessCleared = eventType("tollgate/excess.cleared", {
  schema: z.object({ orgId: z.uuid(), capability: z.string() }),
});
