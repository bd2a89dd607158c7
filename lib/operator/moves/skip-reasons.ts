import type { Version } from "../versions";

export const TIMINGS = ["now", "renewal"] as const;
export type Timing = (typeof TIMINGS)[number];

/** A preview reads these from Postgres, and the move itself from Stripe. */
type SubscriberState = {
  cancelling: boolean;
  awaiting_payment: boolean;
  paid_up: boolean;
  leaving: boolean;
  yearly: boolean;
};

/** Why a move must skip this subscriber, or undefined if it can be moved. */
export function skipReasonFor(
  to: Pick<Version, "yearly_price">,
  timing: Timing,
  subscriber: SubscriberState,
): string | undefined {
  if (subscriber.cancelling) return "The subscription is set to end.";
  if (subscriber.awaiting_payment) return "An upgrade is waiting for its payment.";
  if (!subscriber.paid_up) return "The subscription is not paid up.";
  if (subscriber.leaving && timing === "renewal") return "It already leaves this version at renewal.";
  if (subscriber.yearly && to.yearly_price === null) return "The new version is not sold by the year.";
}
