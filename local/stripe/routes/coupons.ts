import { randomBytes } from "node:crypto";
import { z } from "zod";
import { invalid } from "../api/errors";
import { filters, listing, matches, paginate } from "../api/list";
import {
  assign,
  between,
  bool,
  currency,
  listOf,
  mergeMetadata,
  metadata,
  optionalFields,
  percent,
  text,
  timestamp,
} from "../api/params";
import { noParams, retrieve, route } from "../api/route";
import { hasCode, isActive, isValid, liveCoupon } from "../billing/coupons";
import { liveCustomer } from "../billing/customers";
import { emit } from "../events";
import type { Coupon, PromotionCode } from "../objects";
import type { Account } from "../store/account";
import { couponDefaults } from "../store/upgrade";

const count = between(1, 99_999_999);

const coupon = optionalFields({
  amount_off: count,
  applies_to: z.strictObject({ products: listOf(text, 100) }),
  currency,
  duration_in_months: between(1, 1200),
  id: text.max(200),
  max_redemptions: count,
  metadata,
  name: text.max(40),
  percent_off: percent.pipe(z.number().positive()),
  redeem_by: timestamp,
}).extend({ duration: z.enum(["forever", "once", "repeating"]).default("once") });

function createCoupon(account: Account, { applies_to, ...params }: z.infer<typeof coupon>): Coupon {
  if (!params.percent_off === !params.amount_off)
    throw invalid("Pass exactly one of percent_off and amount_off.");
  if (params.amount_off && !params.currency)
    throw invalid("Pass currency with amount_off.", "currency", "parameter_missing");
  if ((params.duration === "repeating") !== Boolean(params.duration_in_months))
    throw invalid("Pass duration_in_months with a repeating duration, and only then.", "duration_in_months");
  if (params.redeem_by !== undefined && params.redeem_by <= account.now)
    throw invalid("redeem_by must be in the future.", "redeem_by");
  if (params.id && account.coupons.peek(params.id))
    throw invalid("Coupon already exists.", "id", "resource_already_exists");
  const products = applies_to?.products.map((id) => account.products.get(id, "applies_to[products]").id);
  const made = account.coupons.add({
    ...account.stamp("coupon", "co"),
    ...couponDefaults(),
    ...params,
    currency: (params.amount_off && params.currency) || null,
    metadata: mergeMetadata({}, params.metadata),
    local: { products },
  });
  return emit(account, "coupon.created", made);
}

const promotionCode = optionalFields({
  active: bool,
  code: z.string().regex(/^[\w-]{1,500}$/, "can have only letters, digits, dashes and underscores"),
  customer: text,
  expires_at: timestamp,
  max_redemptions: count,
  metadata,
  restrictions: optionalFields({
    first_time_transaction: bool,
    minimum_amount: count,
    minimum_amount_currency: currency,
  }),
}).extend({ promotion: z.strictObject({ type: z.literal("coupon"), coupon: text }) });

/** Two active codes can be spelt alike only if each is for a different customer. */
function requireUnique(account: Account, code: PromotionCode): PromotionCode {
  const clashes = (other: PromotionCode) =>
    other.id !== code.id &&
    hasCode(other, code.code) &&
    isActive(account, other) &&
    (!other.customer || !code.customer || other.customer === code.customer);
  if (code.active && account.promotionCodes.all().some(clashes))
    throw invalid(`An active promotion code with \`code: ${code.code}\` already exists.`, "code");
  return code;
}

function createCode(account: Account, params: z.infer<typeof promotionCode>): PromotionCode {
  const coupon = liveCoupon(account, params.promotion.coupon, "promotion[coupon]");
  const { expires_at = coupon.redeem_by, max_redemptions = null, restrictions = {} } = params;
  if (!isValid(account, coupon))
    throw invalid(`Coupon expired: ${coupon.id}`, "promotion[coupon]", "coupon_expired");
  if (expires_at !== null && (expires_at <= account.now || expires_at > (coupon.redeem_by ?? expires_at)))
    throw invalid("expires_at must be in the future, and not after the coupon's redeem_by.", "expires_at");
  if (max_redemptions && max_redemptions > (coupon.max_redemptions ?? max_redemptions))
    throw invalid("max_redemptions cannot be greater than the coupon's.", "max_redemptions");
  if (!restrictions.minimum_amount !== !restrictions.minimum_amount_currency)
    throw invalid("Pass minimum_amount and minimum_amount_currency together.", "restrictions");
  const code = account.promotionCodes.add({
    ...account.stamp("promotion_code", "promo"),
    active: params.active ?? true,
    code: params.code ?? randomBytes(4).toString("hex").toUpperCase(),
    customer: params.customer ? liveCustomer(account, params.customer, "customer").id : null,
    expires_at,
    max_redemptions,
    metadata: mergeMetadata({}, params.metadata),
    promotion: params.promotion,
    restrictions: {
      first_time_transaction: false,
      minimum_amount: null,
      minimum_amount_currency: null,
      ...restrictions,
    },
    times_redeemed: 0,
  });
  return emit(account, "promotion_code.created", requireUnique(account, code));
}

export const couponRoutes = [
  route("POST /v1/coupons", coupon, createCoupon),
  route("GET /v1/coupons/:id", noParams, (account, _, id) => liveCoupon(account, id)),
  route("GET /v1/coupons", listing, (account, params) =>
    paginate(account.coupons.all(), params, ({ local }) => !local.deleted),
  ),
  // Whoever has redeemed it keeps their discount.
  route("DELETE /v1/coupons/:id", noParams, (account, _, id) => {
    emit(account, "coupon.deleted", liveCoupon(account, id)).local.deleted = true;
    return { id, object: "coupon", deleted: true };
  }),

  route("POST /v1/promotion_codes", promotionCode, createCode),
  retrieve("/v1/promotion_codes", (account) => account.promotionCodes),
  route("POST /v1/promotion_codes/:id", optionalFields({ active: bool, metadata }), (account, params, id) => {
    const code = assign(account.promotionCodes.get(id), params);
    if (!params.active) return code;
    if (!isActive(account, code))
      throw invalid("A promotion code that is spent or has expired cannot be reactivated.", "active");
    return requireUnique(account, code);
  }),
  route(
    "GET /v1/promotion_codes",
    filters({ active: bool, code: text, coupon: text, customer: text }),
    (account, params) =>
      paginate(
        account.promotionCodes.all(params.customer),
        params,
        (code) =>
          hasCode(code, params.code ?? code.code) &&
          matches(params.active, isActive(account, code)) &&
          matches(params.coupon, code.promotion.coupon),
      ),
  ),
];
