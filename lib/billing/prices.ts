import type { Interval } from "@/lib/catalog";
import { db, rows } from "@/lib/clients/supabase";
import { ProblemError } from "@/lib/http/problem";

/** The Stripe price at which a plan or an add-on is on sale now. */
export async function priceIdFor(key: string, interval: Interval): Promise<string> {
  const [offer] = await rows(
    db().from("offers").select("price_id").eq("key", key).eq("billing_interval", interval),
  );
  if (!offer?.price_id) {
    throw new ProblemError("invalid_request", `"${key}" is not on sale by the ${interval}.`, {
      field: "plan",
    });
  }
  return offer.price_id;
}
