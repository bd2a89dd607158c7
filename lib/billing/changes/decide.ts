import { isDeepStrictEqual } from "node:util";
import { type Catalog, findPlan, isFree, monthlyCost } from "@/lib/catalog";
import { conflict, ProblemError } from "@/lib/http/problem";
import type { PromotionCode } from "../promotion-codes";
import { addsNothing, withoutUselessAddons } from "./addons";
import { addsToLifetime } from "./impact";
import { itemsOf, type Line, type LineItems, linesOf } from "./lines";
import { type LiveSubscription, refuseForeignSchedule } from "./live-subscription";
import type { ChangeRequest } from "./request";
import { type PriceList, targetOf } from "./target";

/** `now` is charged at once and applies when paid. `later` and `cancel` wait for the period's end. */
export type Change =
  | {
      when: "now" | "later";
      target: LineItems;
      /** The add-ons that `target` leaves out because they would add nothing. */
      dropped: Line[];
      /** The promotion code that an upgrade redeems. It replaces the subscription's discounts. */
      code?: PromotionCode;
    }
  | { when: "cancel"; target: null };

export type Upgrade = { target: LineItems; code?: PromotionCode };

export const needsCard = () =>
  conflict("Add a card under Manage billing before you change this subscription.");

/** A conflict that `undoChange` would resolve, so a page that catches it can offer an Undo button. */
export class UndoFirst extends ProblemError {
  constructor(detail: string) {
    super("conflict", detail);
  }
}

export function isCancellation(request: ChangeRequest, catalog: Catalog): boolean {
  const plan = "plan" in request && findPlan(catalog, request.plan);
  return plan ? isFree(plan) : false;
}

/** Works out what a request changes, and when. Throws a ProblemError that says why, if it is not allowed. */
export function decide(request: ChangeRequest, live: LiveSubscription, priceList: PriceList): Change {
  const { subscription, held, scheduled, cancelAt, periodEnd } = live;
  // A subscription that is set to end in a later period, as with a fixed term, can still be cancelled sooner.
  if (isCancellation(request, priceList.catalog) && (cancelAt ?? Infinity) > periodEnd)
    return { when: "cancel", target: null };
  refuseForeignSchedule(live);
  if (cancelAt !== null) throw new UndoFirst("This subscription is set to end. Undo that first.");
  // Stripe would credit the unused part of a period that was never paid for.
  if (!live.isPaidUp)
    throw conflict("This subscription is not paid up. Pay what is owed before you change it.");
  // A discount can leave nothing to pay, which only the quote can tell.
  if (!live.hasCard && live.discounts.length === 0) throw needsCard();

  const now = isUpgrade(request, live, priceList.catalog);
  if (now) refuseIfUnchargeable(subscription);
  // An upgrade drops the schedule before it is paid, so a declined card would lose the owner's scheduled change. They
  // must undo that themselves. An operator's move to another version does not count: it is not theirs to undo, and it
  // is scheduled again if it still applies.
  const choiceIn = (lineItems: LineItems) => choiceOf(withoutUselessAddons(lineItems, priceList.catalog));
  if (now && scheduled && !isDeepStrictEqual(choiceIn(scheduled), choiceIn(held)))
    throw new UndoFirst("Another change is scheduled. Undo that first.");
  const base = now ? held : (scheduled ?? held);
  const target = targetOf(request, base, live, priceList);
  const same = (lineItems: LineItems) => isDeepStrictEqual(itemsOf(lineItems), itemsOf(target));
  if (same(base)) throw conflict(scheduled ? "That is already scheduled." : "You already have that.");
  if (same(held)) throw new UndoFirst("That is what you have now. To keep it, undo the scheduled change.");
  if (!addsToLifetime(priceList.catalog, priceList.lifetime, target))
    throw conflict("Your lifetime plan already gives all of that. Cancel the subscription instead.");
  const dropped = base.addons.filter((addon) =>
    addsNothing(addon.entitlements, target.plan.entitlements, priceList.catalog),
  );
  return { when: now ? "now" : "later", target, dropped };
}

/** Throws a conflict if an upgrade cannot be charged right now. */
function refuseIfUnchargeable({
  collection_method,
  pending_update,
  latest_invoice,
}: LiveSubscription["subscription"]) {
  // Pending updates, which hold a change until it is paid, work only with `charge_automatically`.
  if (collection_method === "send_invoice")
    throw conflict("This subscription is paid by invoice. Contact us to add to it.");
  // While the latest invoice is a draft or open, the status can be `active` though the period is not paid for.
  const invoice = pending_update || typeof latest_invoice === "string" ? null : latest_invoice;
  if (invoice?.status === "draft")
    throw conflict("Your renewal is being charged. Try again in an hour or two.");
  if (invoice?.status === "open")
    throw conflict(
      "Your last payment has not arrived yet, and a bank debit takes some days. Try again once it has.",
    );
}

/** The plan, add-ons, intervals and quantities, leaving aside which version of each is billed. */
const choiceOf = (lineItems: LineItems) =>
  new Set(linesOf(lineItems).map(({ key, interval, quantity }) => `${key} ${interval} ${quantity}`));

function isUpgrade(
  request: ChangeRequest,
  { held, subscription, members }: LiveSubscription,
  catalog: Catalog,
): boolean {
  if ("addon" in request)
    return request.quantity > (held.addons.find(({ key }) => key === request.addon)?.quantity ?? 0);
  const { key, interval, monthly_price, quantity } = held.plan;
  if (interval === "year" && request.interval === "month") return false;
  // Paying by the year gives no more access, so it is no reason to cut a trial short.
  if (request.plan === key) return request.interval !== interval && subscription.status !== "trialing";
  // Compare both at today's prices. A higher plan that was bought cheaply long ago is still the higher plan.
  const costOf = (plan: string) => monthlyCost(findPlan(catalog, plan), members);
  return (costOf(request.plan) ?? 0) > (costOf(key) ?? monthly_price * quantity);
}
