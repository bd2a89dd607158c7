import { emit } from "../events";
import type { Invoice, Subscription } from "../objects";
import type { Account } from "../store/account";
import { activeDiscounts } from "./discounts";
import { markVoid } from "./invoices";
import { nextRenewal } from "./items";
import { HOUR } from "./periods";

/** How long a first invoice, or the invoice of a pending update, may stay unpaid. */
export const PAYMENT_WINDOW = 23 * HOUR;

/** Puts the subscription back as it was `before`, and keeps the change until its invoice is paid. */
export function saveAsPendingUpdate(
  account: Account,
  subscription: Subscription,
  before: Subscription,
  invoice: Invoice,
  discounts: string[] | null,
) {
  const pending_update: Subscription["pending_update"] = {
    expires_at: Math.min(account.now + PAYMENT_WINDOW, nextRenewal(before)),
    billing_cycle_anchor: subscription.billing_cycle_anchor,
    discounts,
    subscription_items: subscription.items.data,
    trial_end: subscription.trial_end,
    metadata: subscription.metadata,
    local: { invoice: invoice.id },
  };
  Object.assign(subscription, before, { pending_update, latest_invoice: invoice.id });
  subscription.discounts = activeDiscounts(account, before.discounts);
  invoice.next_payment_attempt = null;
  // Usage on this invoice is not billed again, so it is lost if the update expires.
  for (const { local, parent } of invoice.lines.data) {
    const item = before.items.data.find(
      ({ id }) => id === parent.subscription_item_details?.subscription_item,
    );
    if (item && local?.counted) item.local.billedUntil = local.counted.end;
  }
}

export function applyPendingUpdate(account: Account, subscription: Subscription): void {
  const update = subscription.pending_update;
  if (!update) return;
  subscription.items.data = update.subscription_items;
  subscription.billing_cycle_anchor = update.billing_cycle_anchor;
  subscription.discounts = activeDiscounts(account, update.discounts ?? subscription.discounts);
  subscription.trial_end = update.trial_end;
  subscription.metadata = update.metadata ?? {};
  subscription.pending_update = null;
  if (subscription.status === "trialing" && (update.trial_end ?? 0) <= account.now)
    subscription.status = "active";
  if (subscription.cancel_at_period_end) subscription.cancel_at = nextRenewal(subscription);
  emit(account, "customer.subscription.pending_update_applied", subscription);
}

export function discardPendingUpdate(account: Account, subscription: Subscription): void {
  const update = subscription.pending_update;
  if (!update) return;
  markVoid(account, account.invoices.get(update.local.invoice));
  subscription.pending_update = null;
  if (update.expires_at <= account.now)
    emit(account, "customer.subscription.pending_update_expired", subscription);
}
