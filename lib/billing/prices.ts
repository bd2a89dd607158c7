import { INTERVALS } from "@/lib/catalog";
import { db, rows } from "@/lib/clients/supabase";
import { ProblemError } from "@/lib/http/problem";

/** The ways in which a price is billed. `once` is a lifetime plan's. */
export const BILLED = [...INTERVALS, "once"] as const;

/** The Stripe product of a plan or an add-on. All of its versions share it. */
export const productIdOf = (key: string) => `tollgate_${key}`;

/** The Stripe price at which a plan or an add-on is on sale now. */
export async function priceIdFor(key: string, interval: (typeof BILLED)[number]): Promise<string> {
  const [offer] = await rows(
    db().from("offers").select("price_id").eq("key", key).eq("billing_interval", interval),
  );
  if (!offer?.price_id) {
    throw new ProblemError(
      "invalid_request",
      `"${key}" is not on sale${interval === "once" ? "" : ` by the ${interval}`}.`,
      {
        field: "plan",
      },
    );
  }
  return offer.price_id;
}
