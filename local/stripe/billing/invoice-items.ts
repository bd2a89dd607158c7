import { emit } from "../events";
import type { InvoiceItem, Line, Subscription, TaxRate } from "../objects";
import { type Account, newId } from "../store/account";
import { manualRatesOn } from "./automatic-tax";
import { effectiveRates } from "./tax-rates";
import { addTax } from "./totals";

// An invoice item is a line that waits for an invoice: a proration, or a charge added through the API.

export const invoiceItemOf = ({ parent }: Line) =>
  (parent.subscription_item_details ?? parent.invoice_item_details)?.invoice_item;

const subscriptionOn = ({ parent }: Line) =>
  (parent.subscription_item_details ?? parent.invoice_item_details)?.subscription;

/** Stores a line as a pending invoice item, for a later invoice to pick up. */
export function addInvoiceItem(account: Account, customer: string, line: Line, metadata = {}): InvoiceItem {
  const id = newId("ii");
  const details = line.parent.subscription_item_details ?? line.parent.invoice_item_details;
  if (details) details.invoice_item = id;
  const subscription = subscriptionOn(line);
  const { amount, currency, description, period, quantity } = line;
  const item = account.invoiceItems.add({
    ...{ id, amount, currency, customer, description, metadata, period, quantity },
    object: "invoiceitem",
    date: account.now,
    invoice: null,
    livemode: false,
    parent: subscription ? { type: "subscription_details", subscription_details: { subscription } } : null,
    proration: details?.proration ?? false,
    tax_rates: manualRatesOn(account, line),
    local: { line },
  });
  return emit(account, "invoiceitem.created", item);
}

/** Pending invoice items, oldest first. With `subscription`, only its own and those that belong to none. */
export const pendingItems = (account: Account, customer: string, subscription?: string) =>
  account.invoiceItems
    .of(customer)
    .filter((item) => !item.invoice && !item.deleted)
    .filter((item) => !subscription || (subscriptionOn(item.local.line) ?? subscription) === subscription)
    .reverse();

/** The invoice line for an item, with the invoice's default tax rates. A proration already has its own. */
export function lineOf(item: InvoiceItem, defaults: TaxRate[]): Line {
  const line = structuredClone(item.local.line);
  if (!line.parent.subscription_item_details) addTax([line], () => effectiveRates(item.tax_rates, defaults));
  return line;
}

export const pendingLines = (account: Account, { id, customer, default_tax_rates }: Subscription) =>
  pendingItems(account, customer, id).map((item) => lineOf(item, default_tax_rates));

export function deleteInvoiceItem(account: Account, item: InvoiceItem): InvoiceItem {
  emit(account, "invoiceitem.deleted", item);
  item.deleted = true;
  return item;
}

/** Upgrades data from release 1, which stored pending prorations on the subscription, into invoice items. */
export function adoptUnbilledLines(account: Account): void {
  account.transact(() => {
    for (const { id, customer, ended_at, pending_update, local } of account.subscriptions.all()) {
      if (!local.unbilled?.length) continue;
      const lines = account.subscriptions.get(id).local.unbilled?.splice(0) ?? [];
      // A pending update's invoice already has them.
      if (!ended_at && !pending_update) for (const line of lines) addInvoiceItem(account, customer, line);
    }
  });
}
