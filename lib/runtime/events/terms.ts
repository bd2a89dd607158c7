import { eventType } from "inngest";
import { z } from "zod";
import { storedAllowance } from "@/lib/catalog/allowance";

const value = z.union([z.boolean(), z.string(), z.number(), storedAllowance]);

/** An operator moved the org to another version of a plan or, with `perUnit`, an add-on. `price` is null if none is due. */
export const termsChanged = eventType("tollgate/terms.changed", {
  schema: z.object({
    orgId: z.uuid(),
    name: z.string(),
    perUnit: z.boolean(),
    appliesAt: z.string(),
    changes: z.array(
      z.object({
        capability: z.string(),
        before: value,
        after: value,
        /** An override or a promotion that applies instead of the new value until it ends. */
        own: z.object({ value, until: z.string() }).optional(),
      }),
    ),
    price: z
      .object({
        before: z.number(),
        after: z.number(),
        currency: z.string(),
        interval: z.string(),
        from: z.string(),
        /** Set if Stripe Tax is on for the subscription. The amounts are after its discounts. */
        tax: z.object({ behavior: z.enum(["exclusive", "inclusive"]) }).optional(),
      })
      .nullable(),
  }),
});

/** An operator called off a move that the org had been told of. `wasDueAt` is the date that it had been given. */
export const termsKept = eventType("tollgate/terms.kept", {
  schema: z.object({ orgId: z.uuid(), name: z.string(), wasDueAt: z.string() }),
});
