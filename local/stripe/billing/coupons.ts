import { invalid, noSuch } from "../api/errors";
import type { Coupon, DiscountParam, PhaseDiscount, PromotionCode } from "../objects";
import type { Account } from "../store/account";

/** What a coupon is redeemed on. Only a first payment has an `amount`. */
export type Order = { customer: string | null; currency: string; amount?: number };

const isSpent = ({ max_redemptions, times_redeemed }: Coupon | PromotionCode) =>
  max_redemptions !== null && times_redeemed >= max_redemptions;

export const isValid = (account: Account, coupon: Coupon) =>
  !coupon.local.deleted && !isSpent(coupon) && account.now <= (coupon.redeem_by ?? account.now);

export const isActive = (account: Account, code: PromotionCode) =>
  code.active &&
  !isSpent(code) &&
  (code.expires_at === null || account.now < code.expires_at) &&
  isValid(account, account.coupons.get(code.promotion.coupon));

export const hasCode = ({ code }: PromotionCode, typed: string) => code.toLowerCase() === typed.toLowerCase();

/** A deleted coupon lives on only in the discounts that were made from it. */
export function liveCoupon(account: Account, id: string, param?: string): Coupon {
  const coupon = account.coupons.get(id, param);
  if (coupon.local.deleted) throw noSuch("coupon", id, param);
  return coupon;
}

/** A payment that was only started counts, and so does a trial. */
const hasBoughtBefore = (account: Account, customer: string) =>
  account.paymentIntents.all(customer).length > 0 ||
  account.subscriptions.all(customer).some(({ trial_start }) => trial_start !== null);

function checkCode(account: Account, code: PromotionCode, order: Order, param: string): void {
  const refuse = (reason: string, errorCode?: string) =>
    invalid(`This promotion code cannot be redeemed because ${reason}.`, param, errorCode);
  const { first_time_transaction, minimum_amount, minimum_amount_currency } = code.restrictions;
  if (!isActive(account, code)) throw refuse("it is not active");
  if (code.customer && code.customer !== order.customer) throw refuse("it is for another customer");
  if (first_time_transaction && order.customer && hasBoughtBefore(account, order.customer))
    throw refuse("the associated customer has prior transactions", "promotion_code_customer_not_first_time");
  if (minimum_amount === null) return;
  if (order.amount === undefined) throw refuse("it has a minimum amount, which an update cannot meet");
  if (order.currency !== minimum_amount_currency || order.amount < minimum_amount)
    throw refuse("the order is below its minimum amount");
}

/** Checks that a coupon or a promotion code can be redeemed on an order. It is not counted as redeemed yet. */
export function checkRedeemable(
  account: Account,
  wanted: DiscountParam,
  order: Order,
  at = "discounts[0]",
): PhaseDiscount {
  const param = `${at}[${wanted.promotion_code ? "promotion_code" : "coupon"}]`;
  const code = wanted.promotion_code ? account.promotionCodes.get(wanted.promotion_code, param) : undefined;
  if (code) checkCode(account, code, order, param);
  const coupon = liveCoupon(account, code?.promotion.coupon ?? wanted.coupon ?? "", param);
  if (!isValid(account, coupon)) throw invalid(`Coupon expired: ${coupon.id}`, param, "coupon_expired");
  if (coupon.currency && coupon.currency !== order.currency)
    throw invalid(`This coupon is in ${coupon.currency}, and the order is in ${order.currency}.`, param);
  return { coupon: coupon.id, discount: null, promotion_code: code?.id ?? null };
}
