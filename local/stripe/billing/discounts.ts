import { invalid, noSuch } from "../api/errors";
import type { DiscountParam } from "../api/subscription-params";
import type { PhaseDiscount, Subscription } from "../objects";
import type { Account } from "../store/account";
import { addIntervals } from "./periods";

/** Looks up the coupon or discount that a parameter names, and returns it in the shape that a phase stores. */
export function resolveDiscount(account: Account, { coupon, discount }: DiscountParam): PhaseDiscount {
  if (discount) return { coupon: account.discounts.get(discount, "discounts").source.coupon, discount };
  if (!coupon) throw invalid("Each discount needs a coupon or a discount.", "discounts");
  if (account.coupons.get(coupon, "discounts").deleted) throw noSuch("coupon", coupon, "discounts");
  return { coupon, discount: null };
}

/** Returns the id of an existing discount, or redeems a coupon as a new discount that starts now. */
export function redeem(
  account: Account,
  subscription: Subscription,
  { coupon, discount }: PhaseDiscount,
): string {
  if (discount) return discount;
  const months = account.coupons.get(coupon).duration_in_months;
  const { id, object } = account.stamp("discount", "di");
  return account.discounts.add({
    id,
    object,
    customer: subscription.customer,
    end: months && addIntervals(account.now, { interval: "month", interval_count: months }),
    source: { type: "coupon", coupon },
    start: account.now,
    subscription: subscription.id,
  }).id;
}

export const redeemAll = (account: Account, subscription: Subscription, wanted: DiscountParam[] | null) =>
  (wanted ?? []).map((each) => redeem(account, subscription, resolveDiscount(account, each)));

export const activeDiscounts = (account: Account, discounts: string[]) =>
  discounts.filter((id) => (account.discounts.get(id).end ?? Number.POSITIVE_INFINITY) > account.now);
