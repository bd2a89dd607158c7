import type Stripe from "stripe";
import type { Details } from "./api/errors";

// What the stand-in stores: the fields of the SDK's types that it fills, with ids in place of
// expandable objects. Anything under `local` is the stand-in's own state, which the API never shows.

type Fields<T, K extends keyof T> = Pick<T, K | Extract<keyof T, "id" | "object" | "created" | "livemode">>;

export type List<T> = { object: "list"; data: T[]; has_more: boolean; url: string };
export type Period = Stripe.InvoiceLineItem.Period;
export type ProrationBehavior = "create_prorations" | "always_invoice" | "none";
type StoredError = Details & { message: string };
export type Interval = { interval: "day" | "week" | "month" | "year"; interval_count: number };

export type Product = Fields<
  Stripe.Product,
  "active" | "name" | "description" | "metadata" | "updated" | "unit_label" | "type"
> & { default_price: string | null; tax_code: string | null };

export type Price = Fields<
  Stripe.Price,
  "active" | "billing_scheme" | "currency" | "lookup_key" | "metadata" | "nickname" | "tax_behavior" | "type"
> & {
  product: string;
  transform_quantity: Stripe.Price.TransformQuantity | null;
  unit_amount: number;
  unit_amount_decimal: string;
  recurring: (Stripe.Price.Recurring & Interval) | null;
};
export type RecurringPrice = Price & { recurring: Interval };

export type Customer = Fields<
  Stripe.Customer,
  "balance" | "currency" | "delinquent" | "description" | "email" | "metadata"
> & {
  address: Partial<Stripe.Address> | null;
  name: string | null;
  phone: string | null;
  preferred_locales: string[];
  tax_exempt: "none" | "exempt" | "reverse";
  invoice_prefix: string;
  next_invoice_sequence: number;
  invoice_settings: { default_payment_method: string | null };
  deleted?: true;
};

export type PaymentMethod = Fields<Stripe.PaymentMethod, "type" | "metadata"> & {
  customer: string | null;
  card?: Pick<Stripe.PaymentMethod.Card, "brand" | "last4" | "exp_month" | "exp_year">;
  us_bank_account?: Pick<Stripe.PaymentMethod.UsBankAccount, "bank_name" | "last4">;
  local: { attaches: boolean; pays: boolean; challenged?: true; disputed?: true; neverSettles?: true };
};

/** `valid` is worked out when it is shown. `products` is `applies_to`, which is shown only if expanded. */
export type Coupon = Fields<
  Stripe.Coupon,
  | "amount_off"
  | "currency"
  | "duration"
  | "duration_in_months"
  | "max_redemptions"
  | "name"
  | "percent_off"
  | "redeem_by"
  | "times_redeemed"
> & { metadata: Stripe.Metadata; local: { products?: string[]; deleted?: true } };

/** `active` is as it was last set. The API also shows a code that is spent or expired as inactive. */
export type PromotionCode = Fields<
  Stripe.PromotionCode,
  "active" | "code" | "expires_at" | "max_redemptions" | "restrictions" | "times_redeemed"
> & { customer: string | null; metadata: Stripe.Metadata; promotion: { type: "coupon"; coupon: string } };

export type Discount = Fields<Stripe.Discount, "checkout_session" | "end" | "start" | "subscription"> & {
  customer: string;
  promotion_code: string | null;
  source: { type: "coupon"; coupon: string };
  local: { ended?: true };
};

/** `local` marks a rate that Stripe Tax made. */
export type TaxRate = Fields<Stripe.TaxRate, "active" | "display_name" | "inclusive" | "percentage"> & {
  local?: { reason: Stripe.InvoiceLineItem.Tax.TaxabilityReason };
};

export type TaxId = Fields<Stripe.TaxId, "country" | "type" | "value"> & { customer: string; deleted?: true };

export type TaxRegistration = Fields<Stripe.Tax.Registration, "active_from" | "country" | "expires_at"> & {
  country_options: Record<string, { type: string }>;
};

export type AutomaticTax = Pick<Stripe.Subscription.AutomaticTax, "enabled" | "disabled_reason">;

export type Item = Fields<
  Stripe.SubscriptionItem,
  "current_period_start" | "current_period_end" | "metadata"
> & {
  discounts: string[];
  price: RecurringPrice;
  quantity: number;
  subscription: string;
  tax_rates: TaxRate[];
  /** The last charge for this item, which is what a credit for unused time gives back. */
  local: { charged: Line | null; billedUntil?: number };
};

export type Subscription = Fields<
  Stripe.Subscription,
  | "billing_cycle_anchor"
  | "billing_mode"
  | "cancel_at"
  | "cancel_at_period_end"
  | "canceled_at"
  | "collection_method"
  | "currency"
  | "description"
  | "ended_at"
  | "invoice_settings"
  | "metadata"
  | "pause_collection"
  | "presentment_details"
  | "start_date"
  | "status"
  | "trial_end"
  | "trial_start"
> & {
  customer: string;
  automatic_tax: AutomaticTax;
  cancellation_details: Pick<Stripe.Subscription.CancellationDetails, "comment" | "feedback" | "reason">;
  default_payment_method: string | null;
  default_tax_rates: TaxRate[];
  discounts: string[];
  items: List<Item>;
  latest_invoice: string | null;
  pending_update:
    | (Pick<Stripe.Subscription.PendingUpdate, "expires_at" | "trial_end" | "metadata"> & {
        billing_cycle_anchor: number;
        discounts: string[] | null;
        subscription_items: Item[];
        local: { invoice: string };
      })
    | null;
  schedule: string | null;
  trial_settings: { end_behavior: { missing_payment_method: "cancel" | "create_invoice" | "pause" } };
  /** Only data from release 1 has `unbilled`: see `adoptUnbilledLines`. */
  local: { unbilled?: Line[]; trialNoticeFor: number | null };
};

export type Line = Fields<
  Stripe.InvoiceLineItem,
  "amount" | "currency" | "description" | "discountable" | "period"
> & {
  /** The line's own discounts. The invoice's come after them. */
  discounts: string[];
  discount_amounts: { amount: number; discount: string }[];
  parent: Stripe.InvoiceLineItem.Parent;
  quantity: number;
  pricing: { type: "price_details"; price_details: { price: string; product: string } } | null;
  taxes: (Pick<Stripe.InvoiceLineItem.Tax, "amount" | "tax_behavior" | "taxability_reason" | "type"> & {
    tax_rate_details: { tax_rate: string };
    taxable_amount: number;
  })[];
  local?: {
    /** On a line for metered usage: which events it counts, and when it was made. */
    counted?: Period;
    at?: number;
    /** On an invoice item, which has no price or product to give them. */
    tax_behavior?: Price["tax_behavior"];
    tax_code?: string;
  };
};

export type InvoiceItem = Fields<
  Stripe.InvoiceItem,
  "amount" | "currency" | "date" | "description" | "metadata" | "parent" | "period" | "proration" | "quantity"
> & { customer: string; invoice: string | null; tax_rates: TaxRate[]; deleted?: true; local: { line: Line } };

export type Invoice = Fields<
  Stripe.Invoice,
  | "amount_due"
  | "amount_paid"
  | "amount_remaining"
  | "attempt_count"
  | "attempted"
  | "auto_advance"
  | "automatically_finalizes_at"
  | "billing_reason"
  | "collection_method"
  | "currency"
  | "customer_email"
  | "customer_name"
  | "due_date"
  | "ending_balance"
  | "hosted_invoice_url"
  | "invoice_pdf"
  | "metadata"
  | "next_payment_attempt"
  | "number"
  | "period_end"
  | "period_start"
  | "pre_payment_credit_notes_amount"
  | "starting_balance"
  | "status"
  | "status_transitions"
  | "subtotal"
  | "total"
> & {
  customer: string;
  automatic_tax: Pick<Stripe.Invoice.AutomaticTax, "disabled_reason" | "enabled" | "status">;
  customer_address: Customer["address"];
  customer_tax_ids: Pick<TaxId, "type" | "value">[];
  default_payment_method: string | null;
  description: string | null;
  discounts: string[];
  last_finalization_error: StoredError | null;
  lines: List<Line>;
  parent: {
    type: "subscription_details";
    subscription_details: { subscription: string; metadata: Stripe.Metadata };
  } | null;
  total_discount_amounts: Line["discount_amounts"];
  total_excluding_tax: number;
  total_taxes: Line["taxes"];
  deleted?: true;
  local?: { payment: string };
};

export type InvoicePayment = Fields<
  Stripe.InvoicePayment,
  "amount_paid" | "amount_requested" | "currency" | "is_default" | "status" | "status_transitions"
> & { invoice: string; payment: { type: "payment_intent"; payment_intent: string } };

/** `discount` is null until the phase has begun and redeemed the coupon. */
export type PhaseDiscount = { coupon: string; discount: string | null; promotion_code: string | null };

export type Phase = Pick<
  Stripe.SubscriptionSchedule.Phase,
  | "billing_cycle_anchor"
  | "collection_method"
  | "currency"
  | "description"
  | "start_date"
  | "end_date"
  | "trial_end"
> & {
  add_invoice_items: [];
  automatic_tax: AutomaticTax;
  default_tax_rates: TaxRate[];
  discounts: PhaseDiscount[];
  items: {
    price: string;
    quantity?: number;
    metadata: Stripe.Metadata;
    discounts: PhaseDiscount[];
    tax_rates: TaxRate[];
  }[];
  metadata: Stripe.Metadata;
  proration_behavior: ProrationBehavior;
};

export type Schedule = Fields<
  Stripe.SubscriptionSchedule,
  | "canceled_at"
  | "completed_at"
  | "current_phase"
  | "end_behavior"
  | "released_at"
  | "released_subscription"
  | "status"
> & { customer: string; subscription: string | null; metadata: Stripe.Metadata; phases: Phase[] };

export type DiscountParam = { coupon?: string; discount?: string; promotion_code?: string };

/** What a new subscription starts from, whether it is made through the API or by Checkout. */
export type Terms = {
  items: { price: string; quantity?: number; metadata?: Stripe.Metadata | null }[];
  automatic_tax?: AutomaticTax;
  billing_mode?: { type: "classic" | "flexible" };
  description?: string | null;
  discounts?: DiscountParam[] | null;
  metadata?: Stripe.Metadata | null;
  trial_end?: number | "now";
  trial_period_days?: number;
  trial_settings?: Subscription["trial_settings"];
};

export type CheckoutSession = Fields<
  Stripe.Checkout.Session,
  | "allow_promotion_codes"
  | "billing_address_collection"
  | "cancel_url"
  | "client_reference_id"
  | "consent"
  | "locale"
  | "presentment_details"
  | "customer_email"
  | "expires_at"
  | "metadata"
  | "mode"
  | "payment_method_collection"
  | "payment_status"
  | "status"
  | "ui_mode"
  | "url"
> & {
  amount_subtotal: number;
  amount_total: number;
  currency: string;
  customer: string | null;
  adaptive_pricing: { enabled: boolean };
  automatic_tax: Pick<Stripe.Checkout.Session.AutomaticTax, "enabled" | "status">;
  consent_collection: { terms_of_service?: "none" | "required" } | null;
  custom_text: Record<"after_submit" | "submit" | "terms_of_service_acceptance", { message: string } | null>;
  customer_details:
    | (Pick<Customer, "address" | "email" | "name" | "tax_exempt"> & { tax_ids: Invoice["customer_tax_ids"] })
    | null;
  discounts: { coupon: string | null; promotion_code: string | null }[];
  invoice_creation: {
    enabled: boolean;
    invoice_data?: { description?: string; metadata?: Stripe.Metadata | null };
  } | null;
  tax_id_collection: { enabled: boolean; required: "if_supported" | "never" };
  total_details: { amount_discount: number; amount_shipping: number; amount_tax: number };
  invoice: string | null;
  managed_payments: { enabled: boolean };
  payment_intent: string | null;
  subscription: string | null;
  success_url: string;
  local: {
    terms: Terms;
    lineItems: CheckoutLine[];
    description?: string;
    customerUpdate?: Partial<Record<"address" | "name", "auto" | "never">>;
    /** What a one-off order was charged, for its invoice. */
    charged?: { lines: Line[]; discounts: string[] };
  };
};

export type CheckoutLine = Fields<
  Stripe.LineItem,
  "amount_discount" | "amount_subtotal" | "amount_tax" | "amount_total" | "currency" | "description"
> & {
  price: Price;
  quantity: number;
};

export type PaymentIntent = Fields<
  Stripe.PaymentIntent,
  "amount" | "currency" | "description" | "metadata" | "status"
> & {
  customer: string | null;
  last_payment_error: StoredError | null;
  latest_charge: string | null;
  payment_method: string | null;
};

export type Charge = Fields<
  Stripe.Charge,
  | "amount"
  | "amount_refunded"
  | "currency"
  | "description"
  | "disputed"
  | "metadata"
  | "paid"
  | "receipt_url"
  | "refunded"
  | "status"
> & {
  customer: string | null;
  payment_intent: string;
  payment_method_details: { type: string };
  local: { checkout?: string; invoice?: string; debit: { at: number | null; succeeds: boolean } | null };
};

export type BalanceTransaction = Fields<
  Stripe.CustomerBalanceTransaction,
  "amount" | "currency" | "description" | "ending_balance" | "metadata" | "type"
> & { customer: string };

export type Refund = Fields<Stripe.Refund, "amount" | "currency" | "status"> & {
  charge: string;
  customer: string | null;
  payment_intent: string;
};

export type Dispute = Fields<
  Stripe.Dispute,
  "amount" | "currency" | "is_charge_refundable" | "reason" | "status"
> & { charge: string; payment_intent: string };

export type PortalConfiguration = Fields<
  Stripe.BillingPortal.Configuration,
  "active" | "default_return_url" | "is_default" | "name"
> & {
  business_profile: Partial<Stripe.BillingPortal.Configuration.BusinessProfile>;
  metadata: Stripe.Metadata;
  features: Record<
    "customer_update" | "invoice_history" | "payment_method_update" | "subscription_update",
    { enabled: boolean }
  > & {
    subscription_cancel: {
      enabled: boolean;
      mode?: "at_period_end" | "immediately";
      cancellation_reason?: { enabled: boolean; options: string[] | null };
    };
  };
};

export type PortalSession = Fields<
  Stripe.BillingPortal.Session,
  "customer" | "locale" | "return_url" | "url"
> & {
  configuration: string;
  flow: {
    type: "payment_method_update";
    after_completion: { type: string; redirect?: { return_url: string } };
  } | null;
};

export type Meter = Fields<
  Stripe.Billing.Meter,
  | "customer_mapping"
  | "default_aggregation"
  | "display_name"
  | "event_name"
  | "event_time_window"
  | "status"
  | "value_settings"
>;

export type MeterEvent = Stripe.Billing.MeterEvent & {
  id: string;
  customer: string;
  local: { meter: string; value: number; countedAt?: number };
};

export type Event = Fields<Stripe.EventBase, "api_version" | "type" | "request" | "pending_webhooks"> & {
  data: { object: unknown; previous_attributes?: Record<string, unknown> };
};

export type WebhookEndpoint = Fields<
  Stripe.WebhookEndpoint,
  "api_version" | "description" | "enabled_events" | "metadata" | "status" | "url"
> & { deleted?: true };

export type Delivery = {
  id: string;
  type: string;
  created: number;
  status: "pending" | "delivered" | "retrying" | "failed" | "lost";
  attempts: number;
  retryAt: number | null;
};

export type SavedReply = { id: string; created: number; request: string; status: number; body: string };
