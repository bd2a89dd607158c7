import Stripe from "stripe";
import { checkRateLimit } from "@/lib/auth/throttle";
import { type Catalog, formatMoney } from "@/lib/catalog";
import { isStripeOut, stripe } from "@/lib/clients/stripe";
import { ProblemError } from "@/lib/http/problem";
import type { Rate } from "@/lib/metering/rates";
import { appliesTo, type Discount, discountOf } from "./discounts";
import { FAIL_FAST } from "./invoices";
import { productIdOf } from "./prices";
import { idOf } from "./stripe-objects";

export const MAX_CODE_LENGTH = 100;
/** For each org, or each network of visitors, so that codes cannot be guessed and Stripe is not flooded. */
const LOOKUPS: Rate = { capability: "promotion-codes", limit: 120, window: "hour" };
/** The characters that Stripe allows in a code. */
const CODE = new RegExp(`^[\\w-]{1,${MAX_CODE_LENGTH}}$`);

export type PromotionCode = { id: string; code: string; discount: Discount; minimum: number };

type Buyer = {
  /** An org's id, or a visitor's network. */
  askedBy: string;
  /** The org's Stripe customer, or null if it has none yet. Left out for a visitor, who may be anyone. */
  customer?: string | null;
};

export const codeRefused = (detail: string) => new ProblemError("invalid_request", detail, { field: "code" });

/**
 * Looks up a promotion code as a customer typed it. Throws `invalid_request`, saying whether it is wrong, expired or
 * used up, and `rate_limited` after 120 lookups in an hour.
 */
export async function findCode(
  typed: string,
  catalog: Catalog,
  { askedBy, customer }: Buyer,
): Promise<PromotionCode> {
  const wanted = typed.trim();
  const unknown = codeRefused("There is no such code. Check how it is spelt.");
  if (!catalog.promotionCodes || !CODE.test(wanted)) throw unknown;
  const tooMany = await checkRateLimit(askedBy, LOOKUPS, "codes tried");
  if (tooMany) throw tooMany;

  const expand = ["data.promotion.coupon.applies_to"];
  const { data } = await stripe().promotionCodes.list({ code: wanted, expand, limit: 100 }, FAIL_FAST);
  // The same code can exist once for each customer, and again after it was turned off.
  const theirs = data.filter(
    (each) => !each.customer || customer === undefined || idOf(each.customer) === customer,
  );
  const found = theirs.find(({ active }) => active) ?? theirs[0];
  if (!found) throw data[0] ? codeRefused(`The code ${data[0].code} is for another customer.`) : unknown;

  const { id, code, promotion, restrictions } = found;
  const coupon = typeof promotion.coupon === "object" && !promotion.coupon?.deleted ? promotion.coupon : null;
  const fault = coupon && faultOf(found, coupon, catalog.currency);
  if (!coupon || fault) throw codeRefused(`The code ${code} ${fault ?? WITHDRAWN}.`);
  return { id, code, discount: discountOf(coupon), minimum: restrictions.minimum_amount ?? 0 };
}

export type CheckedCode = { code?: PromotionCode; fault?: string };

/** `findCode` for a page with `?code=`, which must open whatever is wrong with the code or with Stripe. */
export async function checkCode(given: unknown, catalog: Catalog, buyer: Buyer): Promise<CheckedCode> {
  if (!catalog.promotionCodes || typeof given !== "string" || !given.trim()) return {};
  try {
    return { code: await findCode(given, catalog, buyer) };
  } catch (error) {
    if (error instanceof ProblemError) return { fault: error.message };
    if (isStripeOut(error)) return { fault: "Codes cannot be checked right now. Try again in a minute." };
    throw error;
  }
}

const WITHDRAWN = "is no longer valid";

function faultOf(code: Stripe.PromotionCode, coupon: Stripe.Coupon, currency: string) {
  if ([code, coupon].some((each) => each.times_redeemed >= (each.max_redemptions ?? Infinity)))
    return "has been used up";
  if ([code.expires_at, coupon.redeem_by].some((second) => second && second * 1000 <= Date.now()))
    return "has expired";
  if (!code.active || !coupon.valid) return WITHDRAWN;
  if (coupon.amount_off && coupon.currency !== currency) return "is for another currency";
}

/** Why a code cannot be used on these plans and add-ons at this price, if it cannot. */
export function whyNotFor(
  { code, discount, minimum }: PromotionCode,
  keys: string[],
  price: number,
  currency: string,
) {
  if (!keys.some((key) => appliesTo(discount, productIdOf(key))))
    return `The code ${code} is for another plan.`;
  if (price < minimum)
    return `The code ${code} is for purchases of ${formatMoney(minimum, currency)} or more.`;
}

/** Whether a code that applies leaves nothing to pay of this price. */
export const isFreeWith = (code: PromotionCode | undefined, price: number) =>
  code !== undefined && (code.discount.percentOff === 100 || (code.discount.amountOff ?? 0) >= price);

/** For `.catch()` on a Stripe call that redeems a code. Only Stripe knows whether a customer has bought before. */
export function explainRefusedCode(error: unknown): never {
  const isAboutCode =
    error instanceof Stripe.errors.StripeInvalidRequestError &&
    /promotion_code|coupon|^discounts/.test(`${error.param} ${error.code}`);
  throw isAboutCode ? codeRefused(error.message) : error;
}
