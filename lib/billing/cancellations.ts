import type Stripe from "stripe";
import { z } from "zod";
import { allRows } from "@/lib/clients/paging";
import { db, rows } from "@/lib/clients/supabase";
import { iso } from "./access";
import { type Prices, planOf } from "./timeline";

/** Stripe's reasons for cancelling, in the words that the app and the console show. */
export const CANCEL_REASONS = {
  too_expensive: "It is too expensive",
  unused: "I do not use it enough",
  missing_features: "It lacks something that I need",
  too_complex: "It is hard to use",
  low_quality: "It does not work well",
  customer_service: "Support was not good enough",
  switched_service: "I am moving to something else",
  other: "Another reason",
} as const;

export const REASON_KEYS = Object.keys(CANCEL_REASONS) as (keyof typeof CANCEL_REASONS)[];
export const MAX_COMMENT_LENGTH = 500;

/** Why an owner cancels, as a form sends it. Both answers are optional. */
export const cancelReason = z.object({
  feedback: z.enum([...REASON_KEYS, ""], "must be one of the listed reasons").optional(),
  comment: z
    .string()
    .trim()
    .max(MAX_COMMENT_LENGTH, `must be at most ${MAX_COMMENT_LENGTH} characters`)
    .optional(),
});
export type CancelReason = z.output<typeof cancelReason>;

/** Copies the answers from Stripe, where both the app and the portal put them, for the console. */
export async function recordCancellations(
  orgId: string,
  subscriptions: Stripe.Subscription[],
  prices: Prices,
) {
  const answered = subscriptions.flatMap((subscription) => {
    const { feedback = null, comment = null } = subscription.cancellation_details ?? {};
    const [plan, at] = [planOf(subscription, prices)?.key, iso(subscription.canceled_at)];
    if (!plan || !at || !(feedback || comment)) return [];
    return {
      stripe_subscription_id: subscription.id,
      org_id: orgId,
      plan,
      feedback,
      comment,
      cancelled_at: at,
    };
  });
  if (answered.length === 0) return;
  // An answer is copied once, or an address that has been erased from its comment would come back.
  const stored = db().from("cancellations").select("cancelled_at").eq("org_id", orgId);
  const known = await allRows(stored.order("stripe_subscription_id"));
  const times = known.map(({ cancelled_at }) => Date.parse(cancelled_at));
  const fresh = answered.filter(({ cancelled_at }) => !times.includes(Date.parse(cancelled_at)));
  if (fresh.length > 0) await rows(db().from("cancellations").upsert(fresh));
}
