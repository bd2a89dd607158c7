import { readPage } from "@/lib/clients/paging";
import { db } from "@/lib/clients/supabase";

/** What owners answered when they cancelled, newest first. `undone` is true if the subscription goes on after all. */
export async function cancellations(page = 1) {
  const answers = db()
    .from("cancellations")
    .select("*, orgs (name, subscriptions (stripe_subscription_id, cancel_at))")
    .order("cancelled_at", { ascending: false });
  const { items, more } = await readPage(answers.order("stripe_subscription_id"), page);
  return {
    more,
    items: items.map(({ orgs: { name, subscriptions: held }, ...answer }) => ({
      ...answer,
      name,
      undone: held?.stripe_subscription_id === answer.stripe_subscription_id && !held.cancel_at,
    })),
  };
}
