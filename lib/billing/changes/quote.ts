import { createHash } from "node:crypto";
import { currentCatalog } from "@/lib/entitlements/catalog";
import { runningSchedule } from "../access";
import { reportOverage } from "../overage/report";
import { priceUpgrade } from "./amount";
import { type Change, decide, isCancellation } from "./decide";
import { priceInFreeMonth } from "./free-month";
import { itemsOf, offersOnSale } from "./lines";
import { type LiveSubscription, readLiveSubscription } from "./live-subscription";
import type { ChangeRequest } from "./request";
import { startsNewPeriod } from "./upgrade";

export type Quote = Awaited<ReturnType<typeof quoteChange>>;

export const thisSecond = () => Math.floor(Date.now() / 1000);

/** What a change would do and cost, as of `quotedAt`. It changes nothing of the subscription. */
export async function quoteChange(orgId: string, request: ChangeRequest, quotedAt = thisSecond()) {
  const { contract, change } = await readChange(orgId, request);
  // The invoice that starts a new period closes the month of usage. Stripe can add that up while the owner reads.
  if (change.when === "now" && contract.metered.length > 0 && startsNewPeriod(contract, change.target))
    await reportOverage(orgId);
  return priceChange(contract, change, quotedAt);
}

export async function readChange(orgId: string, request: ChangeRequest) {
  const [catalog, offers] = await Promise.all([currentCatalog(), offersOnSale()]);
  const contract = await readLiveSubscription(orgId, { allowCustomTerms: isCancellation(request, catalog) });
  return { contract, change: decide(request, contract, { catalog, offers }) };
}

export async function priceChange(contract: LiveSubscription, change: Change, quotedAt: number) {
  const { subscription, held, scheduled, periodEnd, hasPaidTime } = contract;
  // Stripe refuses to prorate from before a renewal or the current phase.
  const prorationDate = Math.max(
    quotedAt,
    runningSchedule(subscription)?.current_phase?.start_date ?? 0,
    ...subscription.items.data.map((item) => item.current_period_start),
  );
  const price = await priceOf(contract, change, prorationDate);

  const baskets = [held, scheduled, change.target].map((basket) => basket && itemsOf(basket));
  const shown = JSON.stringify([subscription.id, subscription.status, periodEnd, baskets]);
  const terms = createHash("sha256").update(shown).digest("hex").slice(0, 40);
  const atOnce = change.when === "now" || !hasPaidTime;
  return {
    contract,
    change,
    ...price,
    quotedAt,
    prorationDate,
    appliesAt: new Date((atOnce ? quotedAt : periodEnd) * 1000),
    // All that the owner is shown. It need not be secret: confirming works the quote out again.
    token: `${terms}-${price.dueNow}`,
  };
}

/** Whether a quote that was just worked out does what an earlier one showed, for no more money. */
export function honours({ token, ifConfirmedNow }: Quote, shownToken: string): boolean {
  const [terms, amount] = shownToken.split("-");
  return token.startsWith(`${terms}-`) && ifConfirmedNow <= Number(amount);
}

async function priceOf(contract: LiveSubscription, { when, target }: Change, prorationDate: number) {
  const free = { dueNow: 0, ifConfirmedNow: 0, isUpperBound: false, byBankDebit: false };
  if (when !== "now") return free;
  if (contract.isFreeMonth) return { ...free, ...(await priceInFreeMonth(contract, target, prorationDate)) };
  return { ...free, ...(await priceUpgrade(contract, target, prorationDate)) };
}
