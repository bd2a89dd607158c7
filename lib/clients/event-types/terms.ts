import { eventType } from "inngest";
import { z } from "zod";

const value = z.union([
  z.boolean(),
  z.string(),
  z.number(),
  z.object({ limit: z.number(), soft: z.boolean() }),
]);

/** An operator moved the org to another version of a plan or, with `perUnit`, an add-on. `price` is null if none is due. */
export const termsChanged = eventType("tollgate/terms.changed", {
  schema: z.object({
    orgId: z.uuid(),
    name: z.string(),
    perUnit: z.boolean(),
    appliesAt: z.string(),
    changes: z.array(z.object({ capability: z.string(), before: value, after: value })),
    price: z
      .object({
        before: z.number(),
        after: z.number(),
        currency: z.string(),
        interval: z.string(),
        from: z.string(),
      })
      .nullable(),
  }),
});
