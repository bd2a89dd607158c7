import { db, rows } from "@/lib/clients/supabase";
import { pageOf, pageRange } from "./page-range";

/** What owners answered when they cancelled, newest first. `undone` is true if the subscription goes on after all. */
export async function cancellations(page = 1) {
  const answers = db()
    .from("cancellations")
    .select("*, orgs (name, subscriptions (stripe_subscription_id, cancel_at))")
    .order("cancelled_at", { ascending: false });
  const found = await rows(answers.order("stripe_subscription_id").range(...pageRange(page)));
  return pageOf(
    found.map(({ orgs: { name, subscriptions: held }, ...answer }) => ({
      ...answer,
      name,
      undone: held?.stripe_subscription_id === answer.stripe_subscription_id && !held.cancel_at,
    })),
  );
}
