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

/**
 * Previews a change of plan or add-on without making it. Returns what it does (`change`), when (`appliesAt`), the
 * most that it charges today (`dueNow`, in minor units) and a `token` for `confirmChange`. The quote is valid for 30
 * minutes from `quotedAt`, which is in seconds.
 *
 * Throws `invalid_request` for something that is not on sale, `UndoFirst` if a scheduled change is in the way, and a
 * conflict if the subscription cannot be changed, as when it is unpaid.
 */
export async function quoteChange(orgId: string, request: ChangeRequest, quotedAt = thisSecond()) {
  const { live, change } = await readChange(orgId, request);
  // An upgrade that starts a new period also invoices the usage so far. Report it now, so that Stripe can sum it
  // while the owner reads the quote.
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
    // A fingerprint of what the owner is shown. It need not be secret, because confirming computes the quote again.
    token: `${terms}-${price.dueNow}`,
  };
}

/** Whether a fresh quote makes the same change as the one that the owner saw, and costs no more. */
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
