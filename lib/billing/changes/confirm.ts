import { stripe } from "@/lib/clients/stripe";
import type { By } from "@/lib/clients/supabase";
import { refuseIfSuspended } from "@/lib/entitlements/grants";
import { ProblemError } from "@/lib/http/problem";
import { idOf } from "../access";
import { QUOTE_SECONDS } from "./amount";
import { cancel } from "./cancel";
import { upgradeInFreeMonth } from "./free-month";
import { type LiveSubscription, readLiveSubscription } from "./live-subscription";
import { withSubscriptionLock } from "./lock";
import { matchesShownQuote, priceChange, readChange, thisSecond } from "./quote";
import type { ChangeRequest } from "./request";
import { scheduleChange, unschedule } from "./schedule";
import { upgrade } from "./upgrade";

/** Servers' clocks differ a little. */
const SKEW_SECONDS = 5;

type Confirmation = { orgId: string; request: ChangeRequest; quotedAt: number; token: string; by: By };

/**
 * Does what a quote showed, and says how it went: `scheduled`, or one of the outcomes of `upgrade`.
 * Throws a conflict if it would now do something else, or charge more.
 */
export async function confirmChange({ orgId, request, quotedAt, token, by }: Confirmation) {
  // It comes from the browser, and a date near the period's end would make an upgrade almost free.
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
      await (change.target ? scheduleChange(live, change.target) : cancel(live));
      return "scheduled";
    }
    return (live.isFreeMonth ? upgradeInFreeMonth : upgrade)(live, change.target, quote);
  });
}

/** Drops whatever is waiting: a scheduled change, a cancellation, or an upgrade that was not paid. */
export function undoChange(orgId: string, by: By): Promise<void> {
  return withSubscriptionLock(orgId, by, async () => {
    const live = await readLiveSubscription(orgId, { allowCustomTerms: true });
    await dropUnpaidUpgrade(live);
    await unschedule(live);
  });
}

/** Left open, its invoice could still be paid, and would then overrule what the owner chose later. */
async function dropUnpaidUpgrade({ subscription: { pending_update, latest_invoice } }: LiveSubscription) {
  if (pending_update && latest_invoice) await stripe().invoices.voidInvoice(idOf(latest_invoice));
}
