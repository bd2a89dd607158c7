import type Stripe from "stripe";
import { iso } from "./access";

/** The dates that an org's meters follow, from the subscription that gives it access. */
export function anchorOf(current: Stripe.Subscription | undefined) {
  return {
    anchor: iso(current?.billing_cycle_anchor ?? null),
    convertedAt: iso(current?.status === "active" ? current.trial_end : null),
  };
}
