import type { Invoice, Item, Line, Schedule, Subscription } from "../objects";
import type { Row } from "./table";

// A journal written by an older version lacks the fields that were added since.

/** What a subscription has until something else is set, or always where the stand-in cannot set it. */
export const subscriptionDefaults = () => ({
  automatic_tax: { enabled: false },
  default_tax_rates: [],
  invoice_settings: {
    account_tax_ids: null,
    custom_fields: null,
    description: null,
    footer: null,
    issuer: { type: "self" as const },
  },
});

/** By the name of the table. */
const ADDED: Record<string, object> = {
  charge: { payment_method_details: { type: "card" }, receipt_url: null },
  "checkout.session": { managed_payments: { enabled: false } },
  product: { tax_code: null },
  customer: { address: null },
  invoice: {
    automatic_tax: { enabled: false, status: null },
    default_payment_method: null,
    last_finalization_error: null,
    pre_payment_credit_notes_amount: 0,
  },
  payment_intent: { last_payment_error: null, payment_method: null },
  subscription: subscriptionDefaults(),
};
const ADDED_TO_LINE = { discount_amounts: [], taxes: [] };
const ADDED_TO_ITEM = { discounts: [], tax_rates: [] };
const ADDED_TO_PHASE = {
  add_invoice_items: [],
  automatic_tax: { enabled: false },
  collection_method: null,
  default_tax_rates: [],
  description: null,
  discounts: [],
};

function fill(rows: (object | null)[], added: object): void {
  for (const row of rows) if (row) Object.assign(row, { ...structuredClone(added), ...row });
}

export function upgrade(table: string, row: Row): Row {
  fill([row], ADDED[table] ?? {});
  if (table === "invoice") {
    const invoice = row as Invoice;
    invoice.total_excluding_tax ??= invoice.total;
    fill(invoice.lines.data, ADDED_TO_LINE);
  } else if (table === "subscription") {
    const { items, pending_update, local } = row as Subscription;
    const all: Item[] = [...items.data, ...(pending_update?.subscription_items ?? [])];
    const lines: (Line | null)[] = [...all.map((item) => item.local.charged), ...(local.unbilled ?? [])];
    fill(all, ADDED_TO_ITEM);
    fill(lines, ADDED_TO_LINE);
  } else if (table === "subscription schedule") {
    const { phases } = row as Schedule;
    fill(phases, ADDED_TO_PHASE);
    for (const phase of phases) fill(phase.items, ADDED_TO_ITEM);
  }
  return row;
}
