import { z } from "zod";
import type { Value } from "@/lib/catalog";
import { db, rows } from "@/lib/clients/supabase";

const lifetimePlan = z.object({
  key: z.string(),
  name: z.string(),
  entitlements: z.record(z.string(), z.custom<Value>()),
  stripe_checkout_id: z.string(),
  created_at: z.string(),
});

export type LifetimePlan = z.output<typeof lifetimePlan>;
/** What a lifetime plan gives, whether it is held or on sale. */
export type LifetimeTerms = Pick<LifetimePlan, "key" | "name" | "entitlements">;

/** Returns the lifetime plans that the org holds, dearest first. It does not call Stripe. */
export async function lifetimePlans(orgId: string): Promise<LifetimePlan[]> {
  const held = db().from("lifetime_plans").select().eq("org_id", orgId);
  return lifetimePlan.array().parse(await rows(held.order("once_price", { ascending: false })));
}
