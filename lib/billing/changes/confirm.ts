import { stripe } from "@/lib/clients/stripe";
import type { By } from "@/lib/clients/supabase";
import { refuseIfSuspended } from "@/lib/entitlements/grants";
import { ProblemError } from "@/lib/http/problem";
import { idOf } from "../access";
import type { CancelReason } from "../cancellations";
import { QUOTE_SECONDS } from "./amount";
import { cancel } from "./cancel";
import { upgradeInFreeMonth } from "./free-month";
import { type LiveSubscription, readLiveSubscription } from "./live-subscription";
import { withSubscriptionLock } from "./lock";
import { matchesShownQuote, priceChange, readChange, thisSecond } from "./quote";
import type { ChangeRequest } from "./request";
import { scheduleChange, unschedule } from "./schedule";
import { upgrade } from "./upgrade";

/** A quote may seem to be this far in the future, because servers' clocks differ. */
const SKEW_SECONDS = 5;

type Confirmation = {
  orgId: string;
  request: ChangeRequest;
  quotedAt: number;
  token: string;
  /** Why the owner cancels, if this is a cancellation. */
  reason?: CancelReason;
  by: By;
};

/**
 * Applies the change that `quoteChange` quoted. Pass the quote's `quotedAt` and `token`. Returns:
 *
 * - `scheduled`: a downgrade or a cancellation was accepted.
 * - `paid`: the upgrade was paid for, and has applied.
 * - `processing`: the upgrade has applied, and its bank debit is on its way.
 * - `declined` or `needs_confirmation` (3-D Secure): nothing has changed yet. See `unpaidUpgrade`.
 *
 * Throws a conflict if the quote has expired, or if the change would do something else or cost more than was quoted.
 * It also throws what `quoteChange` does, and refuses a suspended org's upgrade.
 */
export async function confirmChange({ orgId, request, quotedAt, token, reason, by }: Confirmation) {
  // `quotedAt` comes from the browser and sets the proration date. A forged one near the period's end would make an
  // upgrade almost free.
  const age = thisSecond() - quotedAt;
  if (!(age >= -SKEW_SECONDS && age <= QUOTE_SECONDS))
    throw new ProblemError("conflict", "This offer has expired. Reload the page for a new one.");

  return withSubscriptionLock(orgId, by, async () => {
    const { live, change } = await readChange(orgId, request);
    const quote = await priceChange(live, change, quotedAt);
    if (!matchesShownQuote(quote, token)) {
      throw new ProblemError(
        "conflict",
        "The subscription or its price has changed since this page was opened. Reload it and check again.",
      );
    }
    if (change.when === "now") await refuseIfSuspended(orgId);
    await dropUnpaidUpgrade(live);
    if (change.when !== "now") {
      await (change.target ? scheduleChange(live, change.target) : cancel(live, reason));
      return "scheduled";
    }
    return (live.isFreeMonth ? upgradeInFreeMonth : upgrade)(live, change, quote);
  });
}

/**
 * Undoes a scheduled change, a cancellation, or an upgrade that has not been paid. Throws a conflict if the org has
 * no subscription, if another change is being made, or if its schedule was made outside the app.
 */
export function undoChange(orgId: string, by: By): Promise<void> {
  return withSubscriptionLock(orgId, by, async () => {
    const live = await readLiveSubscription(orgId, { allowCustomTerms: true });
    await dropUnpaidUpgrade(live);
    await unschedule(live);
  });
}

/** Voids an unpaid upgrade's invoice. Left open, it could be paid later and overrule the owner's newer choice. */
async function dropUnpaidUpgrade({ subscription: { pending_update, latest_invoice } }: LiveSubscription) {
  if (pending_update && latest_invoice) await stripe().invoices.voidInvoice(idOf(latest_invoice));
}
