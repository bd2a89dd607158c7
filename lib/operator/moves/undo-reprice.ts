import { isDeepStrictEqual } from "node:util";
import { addsNothing } from "@/lib/billing/changes/addons";
import { itemsOf, type Line, type LineItems, linesOf, offersAt, totalOf } from "@/lib/billing/changes/lines";
import type { LiveSubscription } from "@/lib/billing/changes/live-subscription";
import { scheduleChange, unschedule } from "@/lib/billing/changes/schedule";
import type { Catalog } from "@/lib/catalog";
import { type MoveSpec, pricesOf } from "./reprice";

/**
 * Takes a move out of a subscription's schedule, and keeps what the owner has scheduled. Safe to repeat. Returns
 * "kept" if the org stays on the old version, and "moved" if the move has already applied. Returns "left" if the org
 * is on neither version, or if its schedule was left alone because undoing would raise a price that it was shown.
 */
export async function undoReprice(live: LiveSubscription, { from, to }: MoveSpec, catalog: Catalog) {
  const { held, scheduled } = live;
  const [oldPrices, newPrices] = await Promise.all([pricesOf(from), pricesOf(to)]);
  const isNew = ({ price }: Line) => newPrices.includes(price);
  if (linesOf(held).some(isNew)) return "moved";
  const current = linesOf(held).find(({ price }) => oldPrices.includes(price));
  if (!current) return "left";
  if (live.hasForeignSchedule)
    throw new Error("Its schedule was edited in Stripe. Take the new price out of it there.");
  if (!scheduled || !linesOf(scheduled).some(isNew)) return "kept";

  const oldOffers = [current, ...(await offersAt(oldPrices))];
  function swapBack(line: Line): Line {
    const old = isNew(line) && oldOffers.find(({ interval }) => interval === line.interval);
    return old ? { ...old, quantity: line.quantity } : line;
  }
  const plan = swapBack(scheduled.plan);
  // The move dropped any add-on that adds nothing to the new version.
  const dropped = held.addons.filter(
    ({ key, interval, entitlements }) =>
      interval === plan.interval &&
      !scheduled.addons.some((addon) => addon.key === key) &&
      addsNothing(entitlements, scheduled.plan.entitlements, catalog) &&
      !addsNothing(entitlements, plan.entitlements, catalog),
  );
  const restored: LineItems = { plan, addons: [...scheduled.addons.map(swapBack), ...dropped] };

  // An owner who chose another interval may have been shown the new price, and must not pay more than that.
  if (plan.interval !== held.plan.interval && totalOf(restored) > totalOf(scheduled)) return "left";
  if (isDeepStrictEqual(itemsOf(restored), itemsOf(held))) await unschedule(live);
  else await scheduleChange(live, restored);
  return "kept";
}
