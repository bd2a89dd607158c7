import type { Row } from "./table";

/** Fields that an older journal's rows lack, by the name of their table. */
const ADDED: Record<string, object> = {
  charge: { payment_method_details: { type: "card" }, receipt_url: null },
  "checkout.session": { managed_payments: { enabled: false } },
  product: { tax_code: null },
  customer: { address: null },
  invoice: {
    automatic_tax: { enabled: false, status: null },
    last_finalization_error: null,
    pre_payment_credit_notes_amount: 0,
  },
  payment_intent: { last_payment_error: null, payment_method: null },
  subscription: { automatic_tax: { enabled: false } },
};

export const upgrade = (table: string, row: Row): Row => ({ ...structuredClone(ADDED[table]), ...row });
