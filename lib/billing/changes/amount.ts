import type Stripe from "stripe";
import { stripe } from "@/lib/clients/stripe";
import { idOf } from "../access";
import { invoiceLines } from "../invoice-lines";
import { chargeFor } from "../overage/item";
import { readTally, unbilledPeriods } from "../overage/report-meter";
import { paysByBankDebit } from "../payment-method";
import { pendingItems } from "../pending-items";
import { explainRefusedCode } from "../promotion-codes";
import { explainMissingAddress, needsAddress } from "../tax/address";
import type { Upgrade } from "./decide";
import type { LiveSubscription } from "./live-subscription";
import { redeeming, startsNewPeriod, upgradeParams } from "./upgrade";

/** How long a quote stays valid. */
export const QUOTE_SECONDS = 30 * 60;
/** Extra time for a confirmation that starts just before its quote expires. */
const CONFIRM_SECONDS = 60;

type Line = Stripe.InvoiceLineItem;

/**
 * Previews an upgrade's invoice, and returns the most that it can charge.
 *
 * - `ifConfirmedNow`: the most if it is confirmed in this second.
 * - `dueNow`: the most at any time until the quote expires. This is what the owner is shown.
 * - `tax`: the tax on the invoice, included in its prices or added to them.
 * - `isUpperBound`: false if both are the exact amount.
 */
export async function priceUpgrade(live: LiveSubscription, change: Upgrade, prorationDate: number) {
  const { subscription, customer } = live;
  const { target } = change;
  const [preview, pending, byBankDebit] = await Promise.all([
    stripe()
      .invoices.createPreview({
        subscription: subscription.id,
        subscription_details: upgradeParams(live, target, prorationDate),
        ...redeeming(change),
      })
      .catch(explainRefusedCode)
      .catch(explainMissingAddress),
    pendingItems(subscription),
    paysByBankDebit(subscription, customer),
  ]);
  if (preview.automatic_tax?.status === "requires_location_inputs") throw needsAddress();
  const lines = await invoiceLines(preview);
  const isPending = ({ parent }: Line) =>
    pending.some(
      ({ id }) => id === (parent?.subscription_item_details ?? parent?.invoice_item_details)?.invoice_item,
    );

  // Stripe's preview includes pending invoice items, but a pending update's invoice does not, so they are subtracted.
  // A bank debit uses no pending update, and is charged for them. In classic billing mode either can happen, so
  // assume the worst: pending charges count, and pending credits do not.
  const isLeftOut = (line: Line) =>
    isPending(line) && (subscription.billing_mode.type === "classic" ? line.amount < 0 : !byBankDebit);
  const exact = preview.total + preview.starting_balance - sum(lines.filter(isLeftOut).map(lineTotal));
  const taxFactor = Math.max(1, preview.total / (preview.total_excluding_tax || preview.total || 1));
  // Stripe Tax rounds over the whole invoice, so one with fewer lines than its preview can come to a cent more.
  const rounding = live.tax && lines.some(isLeftOut) ? 1 : 0;
  const ifConfirmedNow = exact + rounding + Math.ceil((await uncountedUsage(live, lines)) * taxFactor);
  // Stripe takes no proration date when a new period starts, so the credit for the old one shrinks by the second.
  const credits = lines.filter((line) => line.amount < 0 && !isPending(line));
  const dueNow = ifConfirmedNow + (startsNewPeriod(live, target) ? sum(credits.map(creditLost)) : 0);
  return {
    dueNow: Math.max(0, dueNow),
    ifConfirmedNow: Math.max(0, ifConfirmedNow),
    tax: Math.max(
      0,
      sum(lines.flatMap((line) => (isLeftOut(line) ? [] : (line.taxes ?? []))).map(({ amount }) => amount)),
    ),
    isUpperBound: dueNow > Math.max(0, exact),
    byBankDebit,
  };
}

const sum = (amounts: number[]) => amounts.reduce((a, b) => a + b, 0);

/** A line's amount after discounts, and with tax. */
function lineTotal({ amount, discount_amounts, taxes }: Line): number {
  const added = (taxes ?? []).filter(({ tax_behavior }) => tax_behavior === "exclusive");
  return (
    amount - sum((discount_amounts ?? []).map((each) => each.amount)) + sum(added.map((each) => each.amount))
  );
}

/**
 * The most that a credit for unused time can shrink before the quote expires. It allows a cent of rounding for the
 * line, and one for each tax.
 */
function creditLost(line: Line): number {
  const share = Math.min(1, (QUOTE_SECONDS + CONFIRM_SECONDS) / (line.period.end - line.period.start));
  return Math.ceil((1 - lineTotal(line)) * share) + (line.taxes?.length ?? 0);
}

/** The charge for usage that the invoice may have and its preview lacks, since Stripe sums meter events late. */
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
