import type { CheckoutSession, Invoice, InvoiceItem, Item, Line, Schedule, Subscription } from "../objects";
import type { Row } from "./table";

// A journal written by an older version lacks the fields that were added since.

/** What a subscription has until something else is set, or always where the stand-in cannot set it. */
export const subscriptionDefaults = () => ({
  automatic_tax: { enabled: false, disabled_reason: null },
  default_tax_rates: [],
  invoice_settings: {
    account_tax_ids: null,
    custom_fields: null,
    description: null,
    footer: null,
    issuer: { type: "self" as const },
  },
});

/** What a Checkout session has if it is created with none of these. */
export const checkoutDefaults = () =>
  ({
    adaptive_pricing: { enabled: false },
    allow_promotion_codes: null,
    automatic_tax: { enabled: false, status: null },
    billing_address_collection: null,
    consent: null,
    consent_collection: null,
    custom_text: { after_submit: null, submit: null, terms_of_service_acceptance: null },
    discounts: [],
    invoice_creation: null,
    locale: null,
    tax_id_collection: { enabled: false, required: "never" },
    total_details: { amount_discount: 0, amount_shipping: 0, amount_tax: 0 },
  }) satisfies Partial<CheckoutSession>;

/** What a coupon has if it is created with none of these. */
export const couponDefaults = () => ({
  amount_off: null,
  currency: null,
  duration_in_months: null,
  max_redemptions: null,
  metadata: {},
  name: null,
  percent_off: null,
  redeem_by: null,
  times_redeemed: 0,
  local: {},
});

/** By the name of the table. */
const ADDED: Record<string, object> = {
  charge: { payment_method_details: { type: "card" }, receipt_url: null },
  "checkout.session": { ...checkoutDefaults(), managed_payments: { enabled: false } },
  coupon: couponDefaults(),
  discount: { checkout_session: null, promotion_code: null, local: {} },
  "portal session": { locale: null },
  product: { tax_code: null },
  customer: { address: null, preferred_locales: [], tax_exempt: "none" },
  invoice: {
    automatic_tax: { enabled: false, disabled_reason: null, status: null },
    customer_address: null,
    customer_tax_ids: [],
    default_payment_method: null,
    description: null,
    discounts: [],
    total_discount_amounts: [],
    total_taxes: [],
    last_finalization_error: null,
    pre_payment_credit_notes_amount: 0,
  },
  payment_intent: { last_payment_error: null, payment_method: null },
  subscription: subscriptionDefaults(),
};
const ADDED_TO_ITEM = { discounts: [], tax_rates: [] };
const ADDED_TO_PHASE = {
  add_invoice_items: [],
  automatic_tax: { enabled: false, disabled_reason: null },
  collection_method: null,
  default_tax_rates: [],
  description: null,
  discounts: [],
};

function fill(rows: (object | null)[], added: object): void {
  for (const row of rows) if (row) Object.assign(row, { ...structuredClone(added), ...row });
}

function fillLines(lines: (Line | null)[]): void {
  fill(lines, { discount_amounts: [], taxes: [] });
  for (const line of lines) {
    if (!line) continue;
    line.discountable ??= line.amount >= 0 && !line.parent.subscription_item_details?.proration;
    line.discounts ??= line.discount_amounts.map(({ discount }) => discount);
  }
}

export function upgrade(table: string, row: Row): Row {
  fill([row], ADDED[table] ?? {});
  if (table === "invoice") {
    const invoice = row as Invoice;
    invoice.total_excluding_tax ??= invoice.total;
    fillLines(invoice.lines.data);
  } else if (table === "invoice item") {
    fillLines([(row as InvoiceItem).local.line]);
  } else if (table === "subscription") {
    const { items, pending_update, local } = row as Subscription;
    const all: Item[] = [...items.data, ...(pending_update?.subscription_items ?? [])];
    const lines: (Line | null)[] = [...all.map((item) => item.local.charged), ...(local.unbilled ?? [])];
    fill(all, ADDED_TO_ITEM);
    fillLines(lines);
    fill([pending_update], { discounts: null });
  } else if (table === "subscription schedule") {
    const { phases } = row as Schedule;
    fill(phases, ADDED_TO_PHASE);
    for (const phase of phases) fill(phase.items, ADDED_TO_ITEM);
  }
  return row;
}
