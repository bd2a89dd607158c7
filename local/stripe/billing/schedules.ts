import { mergeMetadata } from "../api/params";
import { emit } from "../events";
import type { Phase, Schedule, Subscription } from "../objects";
import type { Account } from "../store/account";
import { setCancelAt } from "./cancellation";
import { asPhaseDiscount, redeem } from "./discounts";
import { newItem, recurringPrice } from "./items";
import { isMetered } from "./metered";
import type { Change } from "./reprice";

export const phaseAt = (schedule: Schedule, at: number) =>
  schedule.phases.find((phase) => phase.start_date <= at && at < phase.end_date);

/** The fields of a phase that would leave the subscription unchanged. */
export function phaseTerms(account: Account, subscription: Subscription) {
  const named = (ids: string[]) => ids.map((discount) => asPhaseDiscount(account, discount));
  const { automatic_tax, default_tax_rates, description, discounts, items } = subscription;
  return {
    automatic_tax,
    default_tax_rates,
    description,
    discounts: named(discounts),
    items: items.data.map(({ price, quantity, metadata, discounts, tax_rates }) => ({
      price: price.id,
      quantity: isMetered(price) ? undefined : quantity,
      metadata,
      discounts: named(discounts),
      tax_rates,
    })),
  } satisfies Partial<Phase>;
}

/** Makes `phase` the current one, and returns the change that brings the subscription in line with it. */
export function enterPhase(
  account: Account,
  schedule: Schedule,
  subscription: Subscription,
  phase: Phase,
): Change {
  const starting = schedule.current_phase?.start_date !== phase.start_date;
  schedule.current_phase = { start_date: phase.start_date, end_date: phase.end_date };
  subscription.metadata = mergeMetadata(subscription.metadata, phase.metadata);
  const ending = schedule.end_behavior === "cancel" && phase === schedule.phases.at(-1);
  setCancelAt(account, subscription, ending ? phase.end_date : null);

  const redeemed = (discounts: Phase["discounts"]) =>
    discounts.map((each) => {
      each.discount = redeem(
        account,
        { customer: subscription.customer, subscription: subscription.id },
        each,
      );
      return each.discount;
    });
  const { automatic_tax, default_tax_rates, description } = phase;
  Object.assign(subscription, {
    automatic_tax,
    default_tax_rates,
    description,
    discounts: redeemed(phase.discounts),
  });
  const items = phase.items.map(({ price, quantity = 1, metadata, discounts, tax_rates }) => {
    const kept = subscription.items.data.find((item) => item.price.id === price);
    const item = kept ?? newItem(account, subscription.id, recurringPrice(account, price, "phases"));
    return { ...structuredClone(item), quantity, metadata, tax_rates, discounts: redeemed(discounts) };
  });
  // A phase that leaves out `trial_end` has no trial, so it ends one that is running.
  const trialEnd = phase.trial_end && phase.trial_end > account.now ? phase.trial_end : "now";
  const resetAnchor = starting && trialEnd === "now" && phase.billing_cycle_anchor === "phase_start";
  return { items, trialEnd, resetAnchor, proration: phase.proration_behavior };
}

/** The subscription goes on as it is, with no schedule. */
export function release(account: Account, schedule: Schedule, subscription: Subscription): void {
  schedule.status = "released";
  schedule.released_at = account.now;
  schedule.released_subscription = subscription.id;
  schedule.subscription = schedule.current_phase = subscription.schedule = null;
  emit(account, "subscription_schedule.released", schedule);
}
