import { z } from "zod";
import { invalid } from "../api/errors";
import { listing, paginate } from "../api/list";
import { between, integer, mergeMetadata, metadata, optionalFields, text } from "../api/params";
import { route } from "../api/route";
import { liveCustomer } from "../billing/customers";
import { reducePaymentToAmountRemaining, refuseIfProcessing } from "../billing/invoice-payments";
import { markPaid } from "../billing/settlement";
import { sum } from "../billing/totals";
import { emit } from "../events";

const note = optionalFields({ memo: text, metadata }).extend({
  amount: between(1, 99_999_999),
  invoice: text,
});
const adjustment = optionalFields({ description: text.max(350), metadata }).extend({
  amount: integer,
  currency: z.string().length(3),
});

export const creditRoutes = [
  route("POST /v1/credit_notes", note, (account, { amount, memo = null, ...params }) => {
    const invoice = account.invoices.get(params.invoice, "invoice");
    if (invoice.status !== "open" && invoice.status !== "uncollectible")
      throw invalid("The stand-in credits only an invoice that is still to be paid.", "invoice");
    refuseIfProcessing(account, invoice);
    if (amount > invoice.amount_remaining)
      throw invalid(`The amount is more than the ${invoice.amount_remaining} left to pay.`, "amount");
    invoice.pre_payment_credit_notes_amount += amount;
    invoice.amount_due = invoice.amount_remaining -= amount;
    if (invoice.amount_due === 0) markPaid(account, invoice);
    else reducePaymentToAmountRemaining(account, invoice);
    // The amount includes its share of the invoice's tax.
    const share = (part: number) => (invoice.total > 0 ? Math.round((part * amount) / invoice.total) : 0);
    const total_taxes = invoice.total_taxes.map((tax) => ({
      ...tax,
      amount: share(tax.amount),
      taxable_amount: share(tax.taxable_amount),
    }));
    return emit(account, "credit_note.created", {
      ...account.stamp("credit_note", "cn"),
      amount,
      currency: invoice.currency,
      customer: invoice.customer,
      invoice: invoice.id,
      memo,
      metadata: mergeMetadata({}, params.metadata),
      status: "issued",
      total: amount,
      total_excluding_tax: amount - sum(total_taxes),
      total_taxes,
      type: "pre_payment",
    });
  }),
  route("POST /v1/customers/:id/balance_transactions", adjustment, (account, params, id) => {
    const customer = liveCustomer(account, id);
    customer.currency ??= params.currency;
    if (params.currency !== customer.currency)
      throw invalid(`The stand-in keeps this customer's balance only in ${customer.currency}.`, "currency");
    customer.balance += params.amount;
    return account.balanceTransactions.add({
      ...account.stamp("customer_balance_transaction", "cbtxn"),
      amount: params.amount,
      currency: params.currency,
      customer: id,
      description: params.description ?? null,
      ending_balance: customer.balance,
      metadata: mergeMetadata({}, params.metadata),
      type: "adjustment",
    });
  }),
  route("GET /v1/customers/:id/balance_transactions", listing, (account, params, id) =>
    paginate(account.balanceTransactions.all(liveCustomer(account, id).id), params),
  ),
];
