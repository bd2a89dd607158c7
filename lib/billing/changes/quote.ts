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
  const { live, change } = await readChange(orgId, request);
  // The invoice that starts a new period closes the month of usage. Stripe can add that up while the owner reads.
  if (change.when === "now" && live.metered.length > 0 && startsNewPeriod(live, change.target))
    await reportOverage(orgId);
  return priceChange(live, change, quotedAt);
}

export async function readChange(orgId: string, request: ChangeRequest) {
  const [catalog, offers] = await Promise.all([currentCatalog(), offersOnSale()]);
  const live = await readLiveSubscription(orgId, { allowCustomTerms: isCancellation(request, catalog) });
  return { live, change: decide(request, live, { catalog, offers }) };
}

export async function priceChange(live: LiveSubscription, change: Change, quotedAt: number) {
  const { subscription, held, scheduled, periodEnd, hasPaidTime } = live;
  // Stripe refuses to prorate from before a renewal or the current phase.
  const prorationDate = Math.max(
    quotedAt,
    runningSchedule(subscription)?.current_phase?.start_date ?? 0,
    ...subscription.items.data.map((item) => item.current_period_start),
  );
  const price = await priceOf(live, change, prorationDate);

  const compared = [held, scheduled, change.target].map((lineItems) => lineItems && itemsOf(lineItems));
  const shown = JSON.stringify([subscription.id, subscription.status, periodEnd, compared]);
  const terms = createHash("sha256").update(shown).digest("hex").slice(0, 40);
  const atOnce = change.when === "now" || !hasPaidTime;
  return {
    /** The subscription as Stripe had it when the quote was made. */
    live,
    /** @deprecated Use `live`. */
    contract: live,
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
export function matchesShownQuote({ token, ifConfirmedNow }: Quote, shownToken: string): boolean {
  const [terms, amount] = shownToken.split("-");
  return token.startsWith(`${terms}-`) && ifConfirmedNow <= Number(amount);
}

async function priceOf(live: LiveSubscription, { when, target }: Change, prorationDate: number) {
  const free = { dueNow: 0, ifConfirmedNow: 0, isUpperBound: false, byBankDebit: false };
  if (when !== "now") return free;
  if (live.isFreeMonth) return { ...free, ...(await priceInFreeMonth(live, target, prorationDate)) };
  return { ...free, ...(await priceUpgrade(live, target, prorationDate)) };
}
