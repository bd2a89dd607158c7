import { z } from "zod";
import { invalid } from "../api/errors";
import { filters, matches, paginate } from "../api/list";
import {
  between,
  bool,
  listOf,
  mergeMetadata,
  metadata,
  optionalFields,
  taxBehavior,
  taxCode,
  text,
  timestamp,
} from "../api/params";
import { noParams, retrieve, route } from "../api/route";
import { automaticTax } from "../api/subscription-params";
import { requireTaxSetUp } from "../billing/automatic-tax";
import { hasEnded } from "../billing/cancellation";
import { liveCustomer } from "../billing/customers";
import {
  addInvoiceItem,
  deleteInvoiceItem,
  invoiceItemOf,
  lineOf,
  pendingItems,
} from "../billing/invoice-items";
import { newInvoice, priceInvoice } from "../billing/invoices";
import { oneOffLine } from "../billing/lines";
import { requireAttachedMethod } from "../billing/payment-methods";
import { refuseTwoKindsOfTax, resolveTaxRates } from "../billing/tax-rates";
import { addTax } from "../billing/totals";
import type { Invoice, InvoiceItem } from "../objects";
import type { Account } from "../store/account";

const create = optionalFields({
  description: text,
  discountable: bool,
  invoice: text,
  metadata,
  period: z
    .strictObject({ start: timestamp, end: timestamp })
    .refine(({ start, end }) => start <= end, "must not end before it starts"),
  subscription: text,
  tax_behavior: taxBehavior,
  tax_code: taxCode,
  tax_rates: listOf(text),
}).extend({ amount: between(-99_999_999, 99_999_999), currency: z.string().length(3), customer: text });

function createItem(account: Account, params: z.infer<typeof create>): InvoiceItem {
  const { amount, currency, description = null, period = { start: account.now, end: account.now } } = params;
  const customer = liveCustomer(account, params.customer, "customer");
  customer.currency ??= currency;
  if (currency !== customer.currency)
    throw invalid(`The stand-in bills this customer only in ${customer.currency}.`, "currency");
  const subscription = params.subscription && account.subscriptions.get(params.subscription, "subscription");
  if (subscription && (hasEnded(subscription) || subscription.customer !== customer.id))
    throw invalid("The subscription has ended, or has another customer.", "subscription");
  const { discountable = amount >= 0, tax_behavior = "unspecified", tax_code } = params;
  const fields = { amount, currency, description, discountable, period, local: { tax_behavior, tax_code } };
  const line = oneOffLine(fields, params.subscription);
  const rates = resolveTaxRates(account, params.tax_rates);
  addTax([line], () => rates);
  const invoice = params.invoice ? account.invoices.get(params.invoice, "invoice") : undefined;
  if (invoice && (invoice.status !== "draft" || invoice.deleted || invoice.customer !== customer.id))
    throw invalid("An item can be added only to a draft invoice of its customer.", "invoice");
  if (invoice?.automatic_tax.enabled && (rates.length > 0 || amount < 0))
    throw invalid(
      "An invoice with automatic tax takes no item with tax rates or a negative amount.",
      "invoice",
    );
  requireTaxSetUp(account, invoice?.automatic_tax, [{ currency, tax_behavior }]);
  const item = addInvoiceItem(account, customer.id, line, mergeMetadata({}, params.metadata));
  if (invoice) {
    item.invoice = invoice.id;
    invoice.lines.data.push(structuredClone(line));
    priceInvoice(account, invoice);
  }
  return item;
}

const oneOff = optionalFields({
  auto_advance: bool,
  automatic_tax: automaticTax,
  currency: z.string().length(3),
  default_payment_method: text,
  default_tax_rates: listOf(text),
  discounts: z.literal("", "the stand-in has no discounts on a one-off invoice"),
  metadata,
}).extend({
  customer: text,
  pending_invoice_items_behavior: z.enum(["exclude", "include"]).default("exclude"),
});

function invoicePendingItems(account: Account, params: z.infer<typeof oneOff>): Invoice {
  const { id: customer, currency } = liveCustomer(account, params.customer, "customer");
  const { auto_advance = false, default_payment_method: method } = params;
  const rates = resolveTaxRates(account, params.default_tax_rates);
  const pending = params.pending_invoice_items_behavior === "include" ? pendingItems(account, customer) : [];
  const lines = pending.map((item) => lineOf(item, rates));
  requireTaxSetUp(account, params.automatic_tax, []);
  if (params.automatic_tax)
    refuseTwoKindsOfTax({ automatic_tax: params.automatic_tax, default_tax_rates: rates }, pending);
  return newInvoice(account, lines, {
    auto_advance,
    automatic_tax: params.automatic_tax?.enabled ?? false,
    billing_reason: "manual",
    currency: params.currency ?? currency ?? "usd",
    customer,
    default_payment_method: method
      ? requireAttachedMethod(account, method, customer, "default_payment_method").id
      : null,
    metadata: mergeMetadata({}, params.metadata),
  });
}

export const invoiceItemRoutes = [
  route("POST /v1/invoices", oneOff, invoicePendingItems),
  route("POST /v1/invoiceitems", create, createItem),
  retrieve("/v1/invoiceitems", (account) => account.invoiceItems),
  route("DELETE /v1/invoiceitems/:id", noParams, (account, _, id) => {
    const item = account.invoiceItems.get(id);
    const invoice = account.invoices.find(item.invoice);
    if (item.deleted || (invoice && invoice.status !== "draft"))
      throw invalid("Only an invoice item that is pending, or on a draft, can be deleted.");
    if (invoice) {
      invoice.lines.data = invoice.lines.data.filter((line) => invoiceItemOf(line) !== id);
      priceInvoice(account, invoice);
    }
    return deleteInvoiceItem(account, item);
  }),
  route(
    "GET /v1/invoiceitems",
    filters({ customer: text, invoice: text, pending: bool }),
    (account, params) =>
      paginate(
        account.invoiceItems.all(params.customer),
        params,
        ({ deleted, invoice }) =>
          !deleted && matches(params.pending, !invoice) && matches(params.invoice, invoice),
      ),
  ),
];
