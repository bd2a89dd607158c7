import { randomBytes } from "node:crypto";
import { noSuch } from "../api/errors";
import { emit } from "../events";
import type { Customer, TaxId } from "../objects";
import type { Account } from "../store/account";
import { parseVatId } from "./vat";

export function newCustomer(account: Account, email: string | null = null): Customer {
  return account.customers.add({
    ...account.stamp("customer", "cus"),
    address: null,
    balance: 0,
    currency: null,
    delinquent: false,
    description: null,
    email,
    invoice_prefix: randomBytes(4).toString("hex").toUpperCase(),
    invoice_settings: { default_payment_method: null },
    metadata: {},
    name: null,
    next_invoice_sequence: 1,
    phone: null,
    preferred_locales: [],
    tax_exempt: "none",
  });
}

/** A deleted customer can still be retrieved, but is missing for every other purpose. */
export function liveCustomer(account: Account, id: string, param?: string): Customer {
  const customer = account.customers.get(id, param);
  if (customer.deleted) throw noSuch("customer", id, param);
  return customer;
}

export function addVatId(account: Account, customer: string, typed: string, param: string): TaxId {
  const taxId = account.taxIds.add({
    ...account.stamp("tax_id", "txi"),
    ...parseVatId(typed, param),
    customer,
  });
  return emit(account, "customer.tax_id.created", taxId);
}
