import { z } from "zod";
import { MAX_TRIAL_DAYS } from "../billing/reprice";
import {
  between,
  bool,
  emptyable,
  listOf,
  metadata,
  optionalFields,
  prorationBehavior,
  quantity,
  text,
  timestamp,
  timestampOrNow,
} from "./params";

export const discounts = emptyable(
  listOf(optionalFields({ coupon: text, discount: text, promotion_code: text })),
);
const taxRates = emptyable(listOf(text));

/** The discounts and tax of a subscription or a phase, and those of one of its items. An empty value clears. */
export const discountAndTaxParams = optionalFields({ default_tax_rates: taxRates, discounts });
const itemDiscountAndTaxParams = optionalFields({ discounts, tax_rates: taxRates });

export type ItemDiscountAndTax = z.infer<typeof itemDiscountAndTaxParams>;

export const newItem = itemDiscountAndTaxParams.extend({
  price: text,
  quantity: quantity.optional(),
  metadata: metadata.optional(),
});

export const automaticTax = z
  .strictObject({ enabled: bool })
  .transform(({ enabled }) => ({ enabled, disabled_reason: null }));

export const trialSettings = z.strictObject({
  end_behavior: z.strictObject({ missing_payment_method: z.enum(["cancel", "create_invoice", "pause"]) }),
});

/** Shared by `POST /v1/subscriptions` and Checkout's `subscription_data`. */
export const newSubscriptionParams = optionalFields({
  billing_mode: z.strictObject({ type: z.literal("flexible") }),
  description: text.max(500),
  metadata,
  trial_end: timestampOrNow,
  trial_period_days: between(0, MAX_TRIAL_DAYS),
  trial_settings: trialSettings,
});

export const cancellation = optionalFields({
  cancel_at: emptyable(z.union([z.enum(["min_period_end", "max_period_end"]), timestamp])),
  cancel_at_period_end: bool,
});

/** Shared by a subscription update and an invoice preview's `subscription_details`. */
export const amendment = cancellation.extend(
  optionalFields({
    billing_cycle_anchor: z.strictObject({ type: z.enum(["now", "unchanged"]) }),
    items: listOf(newItem.partial().extend(optionalFields({ id: text, deleted: bool }).shape)),
    proration_behavior: prorationBehavior,
    proration_date: timestamp,
    trial_end: timestampOrNow,
  }).shape,
);

export type Cancellation = z.infer<typeof cancellation>;
export type Amendment = z.infer<typeof amendment>;
