import { stripe } from "@/lib/clients/stripe";
import { log } from "@/lib/runtime/log";
import { prepaidItems } from "../overage/item";
import { explainRefusedCode } from "../promotion-codes";
import type { Upgrade } from "./decide";
import { deleteItems } from "./emptied-items";
import { type LineItems, linesOf } from "./lines";
import { itemFor, type LiveSubscription } from "./live-subscription";
import { releaseOwnSchedule } from "./schedule";
import { readUnpaidInvoice } from "./unpaid";

export const startsNewPeriod = ({ isTrial, isFreeMonth, held }: LiveSubscription, target: LineItems) =>
  isTrial || (!isFreeMonth && target.plan.interval !== held.plan.interval);

/** The `items` parameter that turns the subscription's current items into `target`. */
export function itemChanges(live: LiveSubscription, target: LineItems) {
  const { subscription } = live;
  const items = linesOf(target).map((line) => {
    // Without the id Stripe would add the new plan beside the old one.
    const item = itemFor(live, line);
    // Omit a price that does not change. It may have been archived, and Stripe accepts only active ones here.
    return {
      id: item?.id,
      ...(item?.price.id !== line.price && { price: line.price }),
      quantity: line.quantity,
    };
  });
  const dropped = prepaidItems(subscription, subscription.items.data).filter(
    ({ id }) => !items.some((item) => item.id === id),
  );
  return [...items, ...dropped.map(({ id }) => ({ id, deleted: true }))];
}

/** The parameter that redeems an upgrade's code. Without one, the subscription keeps its discounts. */
export const redeeming = ({ code }: Upgrade) => code && { discounts: [{ promotion_code: code.id }] };

/** The parameters of an upgrade. The preview and the update share them, so that their amounts agree. */
export function upgradeParams(live: LiveSubscription, target: LineItems, prorationDate: number) {
  // A pending update cannot delete an item. It is emptied, and deleted once the update has applied.
  const items = itemChanges(live, target).map((item) =>
    "deleted" in item ? { id: item.id, quantity: 0 } : item,
  );
  const changes = { items, proration_behavior: "always_invoice" };
  // Any upgrade ends a trial. Otherwise a trial of the cheapest plan would give the dearest one for free.
  if (live.isTrial) return { ...changes, trial_end: "now" as const };
  // Stripe refuses a proration date when a new period starts.
  if (startsNewPeriod(live, target)) return { ...changes, billing_cycle_anchor: { type: "now" as const } };
  return { ...changes, proration_date: prorationDate };
}

type Payment = { prorationDate: number; byBankDebit: boolean };

/**
 * Charges for the change. After `declined` or `needs_confirmation` (3-D Secure) the subscription is as it was,
 * and the invoice stays open for 23 hours. After `processing`, which is a bank debit, the change has applied.
 */
export async function upgrade(
  live: LiveSubscription,
  change: Upgrade,
  { prorationDate, byBankDebit }: Payment,
) {
  await releaseOwnSchedule(live);
  const updated = await stripe()
    .subscriptions.update(live.subscription.id, {
      ...upgradeParams(live, change.target, prorationDate),
      ...redeeming(change),
      payment_behavior: byBankDebit ? "allow_incomplete" : "pending_if_incomplete",
      expand: ["latest_invoice"],
    })
    .catch(explainRefusedCode);
  if (updated.pending_update)
    return (await readUnpaidInvoice(updated))?.needsConfirmation ? "needs_confirmation" : "declined";
  const emptied = updated.items.data.filter(({ quantity }) => quantity === 0);
  // If this fails, the sync that follows every change does it.
  await deleteItems(updated, prepaidItems(updated, emptied)).catch((error: unknown) =>
    log("warn", "Could not delete an emptied item", { orgId: live.orgId, error }),
  );
  const invoice = updated.latest_invoice;
  return typeof invoice === "object" && invoice?.status === "open" ? "processing" : "paid";
}
