import { z } from "zod";
import type { Enums } from "@/lib/clients/database.types";

/** A row of `top_ups`. */
export const attemptShape = z.object({
  id: z.string(),
  org_id: z.string(),
  stripe_customer_id: z.string(),
  created_at: z.string(),
});
export type Attempt = z.infer<typeof attemptShape>;

/** What `approve_top_up` says when a charge may not go ahead. */
export const refusalShape = z.enum(["cap", "wait", "cancelled"]);

/** Why an attempt took no money. The migration that creates `top_ups` explains each. */
export type Failure = Enums<"top_up_problem"> | z.infer<typeof refusalShape>;
