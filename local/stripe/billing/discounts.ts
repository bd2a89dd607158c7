import { invalid } from "../api/errors";
import { emit } from "../events";
import type { Discount, DiscountParam, Invoice, PhaseDiscount, Subscription } from "../objects";
import { settingsOf } from "../settings";
import type { Account } from "../store/account";
import { checkRedeemable } from "./coupons";
import { addIntervals } from "./periods";
import { couponOf, isOnce } from "./totals";

/** An existing discount, in the shape that a phase stores. */
export function asPhaseDiscount(account: Account, discount: string): PhaseDiscount {
  return { coupon: couponOf(account, discount).id, discount, promotion_code: null };
}

function isAttached(account: Account, subscription: Subscription, id: string): boolean {
  const phases = account.schedules.find(subscription.schedule)?.phases ?? [];
  const scheduled = phases.flatMap((phase) => [phase, ...phase.items]).flatMap(({ discounts }) => discounts);
  return (
    [subscription, ...subscription.items.data].some(({ discounts }) => discounts.includes(id)) ||
    scheduled.some(({ discount }) => discount === id)
  );
}

/** Checks a `discounts` parameter. Pass the `amount` of a new subscription's first payment. */
export function resolveDiscounts(
  account: Account,
  subscription: Subscription,
  wanted: DiscountParam[] | null | undefined,
  amount?: number,
): PhaseDiscount[] {
  const { customer, currency } = subscription;
  const resolved = (wanted ?? []).map((each, index) => {
    const param = `discounts[${index}]`;
    if (Object.keys(each).length !== 1)
      throw invalid("Pass exactly one of coupon, discount and promotion_code.", param);
    if (!each.discount) return checkRedeemable(account, each, { customer, currency, amount }, param);
    if (!isAttached(account, subscription, each.discount))
      throw invalid(
        `The discount ${each.discount} is not attached to this subscription.`,
        `${param}[discount]`,
      );
    return asPhaseDiscount(account, each.discount);
  });
  if (new Set(resolved.map(({ coupon }) => coupon)).size < resolved.length)
    throw invalid("Two discounts cannot come from the same coupon.", "discounts");
  return resolved;
}

type Owner = Pick<Discount, "customer"> & Partial<Pick<Discount, "checkout_session" | "subscription">>;

/** Returns the id of an existing discount, or redeems a coupon as a new discount that starts now. */
export function redeem(account: Account, owner: Owner, wanted: PhaseDiscount): string {
  if (wanted.discount) return wanted.discount;
  const [coupon, code] = [
    account.coupons.get(wanted.coupon),
    account.promotionCodes.find(wanted.promotion_code),
  ];
  coupon.times_redeemed++;
  if (code) code.times_redeemed++;
  const months = coupon.duration_in_months;
  const { id, object } = account.stamp("discount", "di");
  const discount = account.discounts.add({
    ...{ id, object, checkout_session: null, subscription: null, ...owner },
    end: months && addIntervals(account.now, { interval: "month", interval_count: months }),
    promotion_code: code?.id ?? null,
    source: { type: "coupon", coupon: coupon.id },
    start: account.now,
    local: {},
  });
  return emit(account, "customer.discount.created", discount).id;
}

export const redeemAll = (
  account: Account,
  subscription: Subscription,
  wanted: DiscountParam[] | null | undefined,
  amount?: number,
) =>
  resolveDiscounts(account, subscription, wanted, amount).map((each) =>
    redeem(account, { customer: subscription.customer, subscription: subscription.id }, each),
  );

export const activeDiscounts = (account: Account, discounts: string[]) =>
  discounts.filter((id) => {
    const { end, local } = account.discounts.get(id);
    return !local.ended && (end === null || account.now < end);
  });

/** Takes a discount off its subscription for good. A phase that still names it goes without. */
export function endDiscount(account: Account, discount: Discount): void {
  discount.local.ended = true;
  const subscription = account.subscriptions.find(discount.subscription);
  for (const holder of subscription ? [subscription, ...subscription.items.data] : [])
    holder.discounts = holder.discounts.filter((id) => id !== discount.id);
}

/** A `once` discount is used up when an invoice that it lowered is finalised. */
export function spendOnceDiscounts(account: Account, { lines }: Invoice): void {
  const evenIfFree = settingsOf(account).trialSpendsOnceCoupon;
  for (const { discount_amounts, discountable } of lines.data) {
    for (const { discount, amount } of discount_amounts) {
      if (isOnce(account, discount) && (amount > 0 || !discountable || evenIfFree))
        endDiscount(account, account.discounts.get(discount));
    }
  }
}
