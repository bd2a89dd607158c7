import { createHash } from "node:crypto";
import { currentCatalog } from "@/lib/entitlements/catalog";
import { runningSchedule } from "../access";
import { awaitedLifetimePlans } from "../lifetime/awaited";
import { lifetimePlans } from "../lifetime/held";
import { reportOverage } from "../overage/report";
import { codeRefused } from "../promotion-codes";
import { taxOnLines } from "../tax/prices";
import { priceUpgrade } from "./amount";
import { codeForUpgrade } from "./code";
import { type Change, decide, isCancellation, needsCard } from "./decide";
import { priceInFreeMonth } from "./free-month";
import { itemsOf, linesOf, offersOnSale } from "./lines";
import { type LiveSubscription, readLiveSubscription } from "./live-subscription";
import type { ChangeRequest } from "./request";
import { startsNewPeriod } from "./upgrade";

export type Quote = Awaited<ReturnType<typeof quoteChange>>;

export const thisSecond = () => Math.floor(Date.now() / 1000);

/**
 * Previews a change of plan or add-on without making it. Returns what it does (`change`), when (`appliesAt`), the
 * most that it charges today (`dueNow`, in minor units), the `tax` in that, and a `token` for `confirmChange`. The quote is valid for 30
 * minutes from `quotedAt`, which is in seconds.
 *
 * Throws `invalid_request` for something that is not on sale or a code that cannot be used, `UndoFirst` if a scheduled change is in the way, and a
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
  const [catalog, offers, lifetime] = await Promise.all([
    currentCatalog(),
    offersOnSale(),
    lifetimePlans(orgId),
  ]);
  const live = await readLiveSubscription(orgId, { allowCustomTerms: isCancellation(request, catalog) });
  const awaited = await awaitedLifetimePlans(live.customer.id, catalog);
  const change: Change = decide(request, live, { catalog, offers, lifetime: [...lifetime, ...awaited] });
  if (!request.code?.trim()) return { live, change };
  if (change.when !== "now") throw codeRefused("A code can be used only on an upgrade.");
  return {
    live,
    change: { ...change, code: await codeForUpgrade(request.code, live, change.target, catalog) },
  };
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
  if (price.dueNow > 0 && !live.hasCard) throw needsCard();

  const compared = [held, scheduled, change.target].map((lineItems) => lineItems && itemsOf(lineItems));
  const code = change.target ? change.code : undefined;
  const shown = JSON.stringify([subscription.id, subscription.status, periodEnd, compared, code?.id]);
  const terms = createHash("sha256").update(shown).digest("hex").slice(0, 40);
  const atOnce = change.when === "now" || !hasPaidTime;
  return {
    /** The subscription as Stripe had it when the quote was made. */
    live,
    /** @deprecated Use `live`. */
    contract: live,
    change,
    /** The subscription's discounts after the change. */
    discounts: code ? [code.discount] : live.discounts,
    /** Whether the new prices include tax. Undefined if the subscription is not taxed. */
    taxAfter: change.target ? await taxOnLines(subscription, linesOf(change.target)) : undefined,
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

async function priceOf(live: LiveSubscription, change: Change, prorationDate: number) {
  const free = { dueNow: 0, ifConfirmedNow: 0, tax: 0, isUpperBound: false, byBankDebit: false };
  if (change.when !== "now") return free;
  if (live.isFreeMonth) return { ...free, ...(await priceInFreeMonth(live, change, prorationDate)) };
  return priceUpgrade(live, change, prorationDate);
}
