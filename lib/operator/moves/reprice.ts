import { withoutUselessAddons } from "@/lib/billing/changes/addons";
import { type Line, type LineItems, linesOf, offersAt } from "@/lib/billing/changes/lines";
import type { LiveSubscription } from "@/lib/billing/changes/live-subscription";
import { scheduleChange, updateCurrentItems } from "@/lib/billing/changes/schedule";
import { itemChanges } from "@/lib/billing/changes/upgrade";
import { db, rows } from "@/lib/clients/supabase";
import { currentCatalog } from "@/lib/entitlements/catalog";
import type { Version } from "../versions";
import { skipReasonFor, type Timing } from "./skip-reasons";

export type MoveSpec = { from: Version; to: Version; timing: Timing };

/** `line` is what the org will be billed for. */
export type Repriced = { state: "moved" | "scheduled"; line: Line } | { state: "skipped"; reason: string };

const skip = (reason: string): Repriced => ({ state: "skipped", reason });

/**
 * Swaps one price of a subscription for another, and drops any add-on that then adds nothing. Nothing is prorated.
 * With `isRetry`, an earlier attempt may have reached Stripe, so finding the new price in place counts as success.
 */
export async function reprice(
  live: LiveSubscription,
  { from, to, timing }: MoveSpec,
  isRetry: boolean,
): Promise<Repriced> {
  const { subscription, held, scheduled } = live;
  const [oldPrices, newPrices] = await Promise.all([pricesOf(from), pricesOf(to)]);
  const isOld = ({ price }: Line) => oldPrices.includes(price);
  const isNew = ({ price }: Line) => newPrices.includes(price);
  const [current, coming] = [held, scheduled ?? held].map((lineItems) =>
    linesOf(lineItems).find(({ key }) => key === from.key),
  );

  if (isRetry && current && isNew(current)) return { state: "moved", line: current };
  if (!current || !isOld(current)) return skip("It is no longer on this version.");
  if (isRetry && timing === "renewal" && coming && isNew(coming)) return { state: "scheduled", line: coming };

  const leaving = !coming || !isOld(coming);
  const skipReason = skipReasonFor(to, timing, {
    cancelling: live.cancelAt !== null,
    awaiting_payment: subscription.pending_update !== null,
    paid_up: live.isPaidUp,
    leaving,
    yearly: [current, coming].some((line) => line && isOld(line) && line.interval === "year"),
  });
  if (skipReason) return skip(skipReason);
  if (coming && leaving && !isNew(coming)) return skip("It changes to a third version at renewal.");
  if (live.hasForeignSchedule) return skip("It has a custom schedule in Stripe.");

  const [offers, catalog] = await Promise.all([offersAt(newPrices), currentCatalog()]);
  function swap(line: Line): Line {
    if (!isOld(line)) return line;
    // The newest price comes first: older ones may belong to another Stripe account.
    const [offer] = newPrices.flatMap((id) =>
      offers.filter((each) => each.price === id && each.interval === line.interval),
    );
    if (!offer) throw new Error(`${to.name} v${to.number} has no price by the ${line.interval}.`);
    return { ...offer, quantity: line.quantity };
  }
  const swapped = ({ plan, addons }: LineItems): LineItems =>
    withoutUselessAddons({ plan: swap(plan), addons: addons.map(swap) }, catalog);

  if (timing === "renewal" && coming) {
    await scheduleChange(live, swapped(scheduled ?? held));
    return { state: "scheduled", line: swap(coming) };
  }
  const moved = { ...live, held: swapped(held), scheduled: scheduled && swapped(scheduled) };
  await updateCurrentItems(moved, itemChanges(live, moved.held), "none");
  return { state: "moved", line: swap(current) };
}

export async function pricesOf({ id }: Version) {
  const query = db().from("stripe_prices").select("id").eq("plan_version_id", id);
  return (await rows(query.order("confirmed_at", { ascending: false }))).map((price) => price.id);
}
