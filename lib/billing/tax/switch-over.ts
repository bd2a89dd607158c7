import { stripe } from "@/lib/clients/stripe";
import { type By, db, MAX_ROWS, pages } from "@/lib/clients/supabase";
import { ProblemError } from "@/lib/http/problem";
import { taxAdded } from "@/lib/runtime/events";
import { type LiveSubscription, readLiveSubscription } from "../changes/live-subscription";
import { withSubscriptionLock } from "../changes/lock";
import { releaseOwnSchedule, scheduleChange } from "../changes/schedule";
import { announce } from "../notices";
import { paced } from "../pace";
import { SYNC_REQUESTS } from "../sync";
import { lacksAddress } from "./address";

// Turns Stripe Tax on for subscriptions that were bought without it.

/** The next invoice's total without tax and with it, or why the subscription is left as it is. */
export type Switch =
  | { before: number; after: number; tax: number; paysMore: boolean; currency: string; from: string }
  | { skipped: string };

const TAXED = { automatic_tax: { enabled: true } };
const NO_ADDRESS = { skipped: "Stripe cannot tell where the customer is. Ask them for their address." };
/** Two to read the subscription, and two previews. */
const PREVIEW_REQUESTS = 4;

/** Goes through the untaxed subscriptions. Without `by` it only previews them, and writes nothing. */
export async function* switchOverToTax(by?: By) {
  const batches = pages<{ org_id: string; orgs: { name: string } }>((last) => {
    const untaxed = db().from("subscriptions").select("org_id, orgs (name)").is("tax_behavior", null);
    return (last ? untaxed.gt("org_id", last.org_id) : untaxed).order("org_id").limit(MAX_ROWS);
  });
  for await (const batch of batches) {
    for (const { org_id: orgId, orgs } of batch) {
      const outcome = await (by
        ? paced(PREVIEW_REQUESTS + 2 + SYNC_REQUESTS, () =>
            withSubscriptionLock(orgId, by, () => switchOver(orgId)),
          )
        : paced(PREVIEW_REQUESTS, () => readLiveSubscription(orgId).then(preview))
      ).catch((error: unknown): Switch => {
        if (lacksAddress(error)) return NO_ADDRESS;
        if (error instanceof ProblemError) return { skipped: error.message };
        throw error;
      });
      yield { orgId, name: orgs.name, ...outcome };
    }
  }
}

async function preview(live: LiveSubscription): Promise<Switch> {
  const skipped = reasonToSkip(live);
  if (skipped) return { skipped };
  const subscription = live.subscription.id;
  const untaxed = await stripe().invoices.createPreview({ subscription });
  const taxed = await stripe().invoices.createPreview({ subscription, ...TAXED });
  if (taxed.automatic_tax.status === "requires_location_inputs") return NO_ADDRESS;
  const isAddedOnTop = live.subscription.items.data.some(({ price }) => price.tax_behavior !== "inclusive");
  return {
    before: untaxed.total,
    after: taxed.total,
    tax: (taxed.total_taxes ?? []).reduce((sum, { amount }) => sum + amount, 0),
    // The next invoice can be free while later ones are not, as with a discount or a month without usage.
    paysMore: taxed.total > untaxed.total || (untaxed.total <= 0 && isAddedOnTop),
    currency: taxed.currency,
    from: new Date(
      Math.min(...live.subscription.items.data.map((item) => item.current_period_end)) * 1000,
    ).toISOString(),
  };
}

function reasonToSkip({ subscription, tax, cancelAt, periodEnd, hasForeignSchedule }: LiveSubscription) {
  const { default_tax_rates, items, pending_update } = subscription;
  if (tax) return "Stripe Tax is already on.";
  if (cancelAt !== null && cancelAt <= periodEnd) return "It ends before it renews.";
  if (default_tax_rates?.length || items.data.some(({ tax_rates }) => tax_rates?.length))
    return "It has manual tax rates. Remove them in Stripe first.";
  if (hasForeignSchedule) return "It has a custom schedule. Turn tax on for each phase in Stripe.";
  if (pending_update) return "An upgrade is waiting for its payment. Try again tomorrow.";
}

async function switchOver(orgId: string): Promise<Switch> {
  const live = await readLiveSubscription(orgId);
  const outcome = await preview(live);
  if ("skipped" in outcome) return outcome;
  const { subscription, scheduled } = live;
  const { tax, paysMore, ...data } = outcome;
  // The mail comes first. If the run breaks off in between, nobody pays more without having been told.
  if (paysMore)
    await announce(orgId, [
      { key: `${taxAdded.name}:${subscription.id}`, event: { name: taxAdded.name, data } },
    ]);

  if (scheduled) {
    const automatic_tax = { ...subscription.automatic_tax, enabled: true };
    await scheduleChange({ ...live, subscription: { ...subscription, automatic_tax } }, scheduled);
  } else {
    await releaseOwnSchedule(live);
    await stripe().subscriptions.update(subscription.id, { ...TAXED, proration_behavior: "none" });
  }
  return outcome;
}
