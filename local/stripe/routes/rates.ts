import { z } from "zod";
import { invalid } from "../api/errors";
import { between, bool, text } from "../api/params";
import { noParams, retrieve, route } from "../api/route";

// Coupons and tax rates, both only as a percentage.

const percent = z
  .string()
  .regex(/^\d{1,3}(\.\d{1,4})?$/, "must be a number")
  .transform(Number)
  .pipe(z.number().max(100));

const coupon = z.strictObject({
  duration: z.enum(["forever", "repeating"], "the stand-in only has forever and repeating"),
  duration_in_months: between(1, 1200).optional(),
  percent_off: percent,
});
const taxRate = z.strictObject({
  display_name: text.max(50),
  inclusive: z.literal("false", "the stand-in only adds tax on top"),
  percentage: percent,
});

export const rateRoutes = [
  route("POST /v1/coupons", coupon, (account, { duration_in_months = null, ...params }) => {
    if ((params.duration === "repeating") !== (duration_in_months !== null))
      throw invalid(
        "Pass duration_in_months with a repeating duration, and only then.",
        "duration_in_months",
      );
    return account.coupons.add({ ...account.stamp("coupon", "co"), ...params, duration_in_months });
  }),
  retrieve("/v1/coupons", (account) => account.coupons),
  // Whoever has redeemed it keeps their discount.
  route("DELETE /v1/coupons/:id", noParams, (account, _, id) =>
    Object.assign(account.coupons.get(id), { deleted: true }),
  ),

  route("POST /v1/tax_rates", taxRate, (account, params) =>
    account.taxRates.add({ ...account.stamp("tax_rate", "txr"), ...params, active: true, inclusive: false }),
  ),
  retrieve("/v1/tax_rates", (account) => account.taxRates),
  route("POST /v1/tax_rates/:id", z.strictObject({ active: bool }), (account, params, id) =>
    Object.assign(account.taxRates.get(id), params),
  ),
];
