import { findCapability, formatMoney, MAX_MONEY } from "@/lib/catalog";
import { stripe } from "@/lib/clients/stripe";
import { type By, type Db, db, rows } from "@/lib/clients/supabase";
import { currentCatalog } from "@/lib/entitlements/catalog";
import { refuseIfSuspended } from "@/lib/entitlements/grants";
import { refreshOrg } from "@/lib/entitlements/snapshot-cache";
import { conflict, invalid } from "@/lib/http/problem";
import { drain } from "@/lib/metering/drain";
import { readLiveSubscription, refuseForeignSchedule } from "../changes/live-subscription";
import { withSubscriptionLock } from "../changes/lock";
import { updateCurrentItems } from "../changes/schedule";
import { boughtTerms, currentSubscription } from "../subscription";
import { type Rate, sameRate } from "./item";
import { ensureMeteredPrice } from "./price";

type Choice = { orgId: string; capability: string; cap: number | null; by: By };

/**
 * Turns pay-as-you-go on for a meter, with a monthly `cap` in minor units such as cents. A `cap` of null turns it
 * off.
 *
 * Throws `invalid_request` for a cap that is out of range, and refuses a suspended org. Throws a conflict if the plan
 * has no pay-as-you-go for the meter, or the subscription cannot take it, as in a trial. Only the first opt-in needs
 * Stripe, so a cap can be lowered while Stripe is down.
 */
export async function setOverage({ orgId, capability, cap, by }: Choice): Promise<void> {
  if (cap !== null) {
    const subscription = await currentSubscription(db(), orgId);
    const bought = subscription && (await boughtTerms(subscription));
    const rate = bought?.overage.get(capability);
    if (!subscription || !bought || !rate) throw conflict("Your plan has no pay-as-you-go for this.");
    if (!Number.isInteger(cap) || cap < rate.price || cap > MAX_MONEY) {
      const [least, most] = [rate.price, MAX_MONEY].map((amount) => formatMoney(amount, bought.currency));
      throw invalid("cap", `must be an amount from ${least} to ${most}.`);
    }
    await refuseIfSuspended(orgId);
    if (!subscription.overage[capability]?.offered)
      await withSubscriptionLock(orgId, by, () => addMeteredItem(orgId, capability, rate));
  }
  await rows(db().rpc("set_overage_cap", { org: orgId, meter: capability, amount: cap ?? undefined, ...by }));
  await refreshOrg(orgId);
}

/** Returns the org's monthly pay-as-you-go caps by meter, in minor units. A meter that is missing has it turned off. */
export async function overageCaps(client: Db, orgId: string) {
  const caps = await rows(client.from("overage_caps").select("capability, cap").eq("org_id", orgId));
  return new Map(caps.map(({ capability, cap }) => [capability, cap]));
}

/** Adds the meter's item to the subscription. Checkout cannot, as it refuses a monthly item beside a yearly one. */
async function addMeteredItem(orgId: string, capability: string, rate: Rate) {
  const live = await readLiveSubscription(orgId);
  const { subscription, held, metered, cancelAt, hasCard } = live;
  const old = metered.find((item) => item.capability === capability);
  if (old && sameRate(old.rate, rate)) return;
  if (live.isTrial) throw conflict("Pay-as-you-go can be turned on once the trial has ended.");
  if (!live.isPaidUp || subscription.pending_update)
    throw conflict("This subscription is not paid up. Pay what is owed first.");
  if (!hasCard) throw conflict("Add a card under Manage billing first.");
  // The next phase of a schedule made outside the app would drop the item, and its usage with it.
  refuseForeignSchedule(live);
  // With a monthly item added, `cancel_at_period_end` would end a yearly plan when that month ends.
  if (cancelAt !== null) throw conflict("This subscription is set to end. Undo that first.");
  if (old) await refuseSecondRate(orgId, capability);

  const catalog = await currentCatalog();
  const name = findCapability(catalog, capability)?.name ?? capability;
  // The subscription's own behaviour comes first, since the catalog's may have changed since it was bought.
  const tax = live.tax ? { ...catalog.tax, ...live.tax } : catalog.tax;
  const price = await ensureMeteredPrice({ capability, name, currency: held.plan.currency, rate, tax });
  // An adopted subscription may be in classic mode, which cannot bill monthly usage beside a yearly plan.
  if (subscription.billing_mode.type === "classic")
    await stripe().subscriptions.migrate(subscription.id, { billing_mode: { type: "flexible" } });
  const others = metered.filter((item) => item !== old);
  await updateCurrentItems(
    { ...live, metered: [...others, { capability, price, rate }] },
    [{ id: old?.id, price }],
    "none",
  );
}

/** Throws if this month already has usage at the old rate. A month has one rate, so its units give its charge. */
async function refuseSecondRate(orgId: string, capability: string) {
  await drain(orgId, 4);
  const [used] = await rows(
    db()
      .from("overage_periods")
      .select("period_end")
      .match({ org_id: orgId, capability })
      .gt("period_end", new Date().toISOString()),
  );
  if (used) {
    const day = used.period_end.slice(0, 10);
    throw conflict(`This month has usage at your earlier rate. Turn it on at the new one after ${day}.`);
  }
}
