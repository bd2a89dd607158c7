import { invalid } from "../api/errors";
import type { Item, Line, ProrationBehavior, Subscription } from "../objects";
import { settingsOf } from "../settings";
import type { Account } from "../store/account";
import { buyerOf, taxLines } from "./automatic-tax";
import { activeDiscounts } from "./discounts";
import { addInvoiceItem, pendingLines } from "./invoice-items";
import { nextRenewal } from "./items";
import { chargeLine, creditLines, trialLine } from "./lines";
import { isMetered, usageLine } from "./metered";
import { DAY, periodAt, sameInterval } from "./periods";

export type Change = {
  items?: Item[];
  resetAnchor?: boolean;
  trialEnd?: number | "now";
  proration?: ProrationBehavior;
  prorationDate?: number;
  /** A pending update's invoice leaves out the invoice items that were already waiting. */
  withoutPendingItems?: boolean;
};

export const MAX_TRIAL_DAYS = 730;

/**
 * Applies a change to a subscription's items, trial and periods, and returns the lines to invoice now.
 * Prorations that can wait become invoice items, for the next invoice. Starting, renewing, changing
 * and previewing all come through here, which is why a preview matches the charge.
 */
export function reprice(account: Account, subscription: Subscription, change: Change = {}): Line[] {
  const { now } = account;
  const at = change.prorationDate ?? now;
  const prorate = change.proration !== "none";
  const before = new Map(subscription.items.data.map((item) => [item.id, item]));
  const items = change.items ?? structuredClone(subscription.items.data);
  const renewing = before.size === 0 || nextRenewal(subscription) <= now;
  const usageIsFree = ["trialing", "paused"].includes(subscription.status);
  const restart = moveAnchor(subscription, change, now);
  const trialEnd = subscription.status === "trialing" ? subscription.trial_end : null;
  for (const holder of [subscription, ...items])
    holder.discounts = activeDiscounts(account, holder.discounts);

  const credits: Line[] = [];
  const charges: Line[] = [];
  let invoiceNow = change.proration === "always_invoice";
  const billsUsage = invoiceNow && settingsOf(account).upgradeBillsUsage;
  for (const old of before.values()) {
    const kept = items.find((item) => item.id === old.id);
    if (prorate && !kept) credits.push(...creditLines(account, old, at));
    if (!isMetered(old.price) || usageIsFree) continue;
    const periodEnded = restart || old.current_period_end <= now;
    // Usage so far is billed at the old price. An item that is removed with no proration is never billed.
    if (!periodEnded && !billsUsage && (kept ? kept.price.id === old.price.id : !prorate)) continue;
    const usage = usageLine(account, subscription, old, !kept);
    if (periodEnded || usage.quantity > 0) charges.push(usage);
    if (kept) kept.local.billedUntil = now;
    invoiceNow ||= periodEnded;
  }
  for (const item of items) {
    const old = before.get(item.id);
    const startsNewPeriod = restart || (old ? old.current_period_end <= now : renewing);
    const newInterval = old !== undefined && !sameInterval(old.price.recurring, item.price.recurring);
    if (!startsNewPeriod && old?.price.id === item.price.id && old.quantity === item.quantity && !trialEnd)
      continue;
    if (old && prorate) credits.push(...creditLines(account, old, at));

    if (trialEnd) {
      item.current_period_end = trialEnd;
      item.local.charged = null;
      if (!startsNewPeriod) continue;
      item.current_period_start = now;
      charges.push(trialLine(account, item));
      invoiceNow = true;
      continue;
    }
    const period = periodAt(subscription.billing_cycle_anchor, item.price.recurring, now);
    const from = startsNewPeriod ? now : at;
    item.current_period_end = period.end;
    if (isMetered(item.price)) {
      item.local.charged = null;
      if (startsNewPeriod || newInterval) item.current_period_start = from;
    } else if (startsNewPeriod || newInterval) {
      item.current_period_start = from;
      charges.push(chargeLine(account, item, items, period, from, from > period.start));
      invoiceNow = true;
    } else if (prorate) {
      charges.push(chargeLine(account, item, items, period, from, true));
    }
  }

  subscription.items.data = items;
  if (subscription.cancel_at_period_end) subscription.cancel_at = nextRenewal(subscription);
  const lines = [...credits, ...charges];
  if (invoiceNow)
    return change.withoutPendingItems ? lines : [...pendingLines(account, subscription), ...lines];
  taxLines(
    account,
    lines,
    subscription.automatic_tax.enabled ? buyerOf(account, subscription.customer) : undefined,
  );
  for (const line of lines) addInvoiceItem(account, subscription.customer, structuredClone(line));
  return [];
}

/** Starts, moves or ends a trial, or resets the anchor. True if every item's period starts again now. */
function moveAnchor(subscription: Subscription, { trialEnd, resetAnchor }: Change, now: number): boolean {
  const trialing = subscription.status === "trialing";
  if (typeof trialEnd === "number") {
    if (trialEnd <= now || trialEnd > now + MAX_TRIAL_DAYS * DAY) {
      throw invalid(
        `Invalid trial_end: must be in the future, by at most ${MAX_TRIAL_DAYS} days.`,
        "trial_end",
      );
    }
    if (!trialing) subscription.trial_start = now;
    subscription.status = "trialing";
    subscription.trial_end = subscription.billing_cycle_anchor = trialEnd;
  } else if (trialing && (trialEnd === "now" || (subscription.trial_end ?? now) <= now)) {
    subscription.status = "active";
    subscription.trial_end = subscription.billing_cycle_anchor = now;
    return true;
  }
  if (subscription.status === "trialing") {
    if (!resetAnchor) return !trialing;
    throw invalid(
      `Trial end (${subscription.trial_end}) cannot be after billing_cycle_anchor (${now}). Consider ending the trial (trial_end=now).`,
      "billing_cycle_anchor",
    );
  }
  if (resetAnchor) subscription.billing_cycle_anchor = now;
  return resetAnchor === true;
}
