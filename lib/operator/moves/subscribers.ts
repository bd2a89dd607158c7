import { z } from "zod";
import { db, MAX_ROWS, pages } from "@/lib/clients/supabase";
import type { Version } from "../versions";
import { skipReasonFor, type Timing } from "./skip-reasons";

type Prices = Pick<Version, "monthly_price" | "yearly_price">;

const subscriber = z.object({
  org_id: z.string(),
  quantity: z.number(),
  billing_interval: z.string(),
  trialing: z.boolean(),
  cancelling: z.boolean(),
  awaiting_payment: z.boolean(),
  paid_up: z.boolean(),
  leaving: z.boolean(),
});

/** Which of a version's subscribers a move would take, how many it would skip and why, and the change in yearly revenue. */
export async function whoWouldMove(from: Prices & { id: number }, to: Prices, timing: Timing) {
  const moving = new Set<string>();
  const skipped = new Map<string, number>();
  let perYear = 0;
  for await (const { billing_interval, ...org } of subscribersOf(from.id)) {
    const yearly = billing_interval === "year";
    const reason = skipReasonFor(to, timing, { ...org, yearly });
    if (reason) {
      skipped.set(reason, (skipped.get(reason) ?? 0) + 1);
      continue;
    }
    moving.add(org.org_id);
    const cost = (prices: Prices) => (yearly ? (prices.yearly_price ?? 0) : 12 * prices.monthly_price);
    // One that is leaving never gets an invoice at the new price.
    if (!org.trialing && !org.leaving) perYear += (cost(to) - cost(from)) * org.quantity;
  }
  return { moving, skipped, perYear };
}

async function* subscribersOf(id: number) {
  const batches = pages<{ org_id: string | null }>((last) => {
    const query = db().from("subscribers").select().eq("plan_version_id", id).order("org_id").limit(MAX_ROWS);
    return last ? query.gt("org_id", last.org_id) : query;
  });
  for await (const batch of batches) yield* subscriber.array().parse(batch);
}
