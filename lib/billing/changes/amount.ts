import type Stripe from "stripe";
import { stripe } from "@/lib/clients/stripe";
import { idOf } from "../access";
import { invoiceLines } from "../invoice-lines";
import { chargeFor } from "../overage/item";
import { readTally, unbilledPeriods } from "../overage/report-meter";
import { paysByBankDebit } from "../payment-method";
import { pendingItems } from "../pending-items";
import type { LineItems } from "./lines";
import type { LiveSubscription } from "./live-subscription";
import { startsNewPeriod, upgradeParams } from "./upgrade";

/** How long a quote holds. */
export const QUOTE_SECONDS = 30 * 60;
/** Confirming takes a moment too. */
const CONFIRM_SECONDS = 60;

type Line = Stripe.InvoiceLineItem;

/**
 * What an upgrade charges at most: `ifConfirmedNow`, and `dueNow` at any time until its quote expires.
 * `isUpperBound` is false if both are the exact amount.
 */
export async function priceUpgrade(live: LiveSubscription, target: LineItems, prorationDate: number) {
  const { subscription, customer } = live;
  const [preview, pending, byBankDebit] = await Promise.all([
    stripe().invoices.createPreview({
      subscription: subscription.id,
      subscription_details: upgradeParams(live, target, prorationDate),
    }),
    pendingItems(subscription),
    paysByBankDebit(subscription, customer),
  ]);
  const lines = await invoiceLines(preview);
  const isPending = ({ parent }: Line) =>
    pending.some(
      ({ id }) => id === (parent?.subscription_item_details ?? parent?.invoice_item_details)?.invoice_item,
    );

  // A preview has the pending items, and a pending update's invoice does not. In classic mode either may happen.
  const isLeftOut = (line: Line) =>
    isPending(line) && (subscription.billing_mode.type === "classic" ? line.amount < 0 : !byBankDebit);
  const exact = preview.total + preview.starting_balance - sum(lines.filter(isLeftOut).map(lineTotal));
  const taxFactor = Math.max(1, preview.total / (preview.total_excluding_tax || preview.total || 1));
  const ifConfirmedNow = exact + Math.ceil((await uncountedUsage(live, lines)) * taxFactor);
  // Stripe takes no proration date when a new period starts, so the credit for the old one shrinks by the second.
  const credits = lines.filter((line) => line.amount < 0 && !isPending(line));
  const dueNow = ifConfirmedNow + (startsNewPeriod(live, target) ? sum(credits.map(creditLost)) : 0);
  return {
    dueNow: Math.max(0, dueNow),
    ifConfirmedNow: Math.max(0, ifConfirmedNow),
    isUpperBound: dueNow > Math.max(0, exact),
    byBankDebit,
  };
}

const sum = (amounts: number[]) => amounts.reduce((a, b) => a + b, 0);

/** After discounts, and with tax. */
function lineTotal({ amount, discount_amounts, taxes }: Line): number {
  const added = (taxes ?? []).filter(({ tax_behavior }) => tax_behavior === "exclusive");
  return (
    amount - sum((discount_amounts ?? []).map((each) => each.amount)) + sum(added.map((each) => each.amount))
  );
}

/** How much a credit for unused time can shrink while a quote holds. The line and each tax can round up by a cent. */
function creditLost(line: Line): number {
  const share = Math.min(1, (QUOTE_SECONDS + CONFIRM_SECONDS) / (line.period.end - line.period.start));
  return Math.ceil((1 - lineTotal(line)) * share) + (line.taxes?.length ?? 0);
}

/** Stripe sums meter events in the background, so the latest can be on the invoice though not in the preview. */
async function uncountedUsage({ orgId, metered }: LiveSubscription, lines: Line[]): Promise<number> {
  if (metered.length === 0) return 0;
  const amounts = (await unbilledPeriods(orgId)).map(async (period) => {
    const item = metered.find(({ capability }) => capability === period.capability);
    if (!item || period.period_end.getTime() <= Date.now()) return 0;
    const { fewest, most } = await readTally(period);
    const previewed = lines.filter(({ pricing }) => idOf(pricing?.price_details?.price ?? "") === item.price);
    const missing = chargeFor(most, item.rate) - sum(previewed.map(({ amount }) => amount));
    return Math.max(0, Math.min(missing, chargeFor(most - fewest, item.rate)));
  });
  return sum(await Promise.all(amounts));
}
