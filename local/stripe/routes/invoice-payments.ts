import { z } from "zod";
import { filters, matches, paginate } from "../api/list";
import { text } from "../api/params";
import { retrieve, route } from "../api/route";

const list = filters({
  invoice: text,
  payment: z.strictObject({ type: z.literal("payment_intent"), payment_intent: text.optional() }),
  status: z.enum(["canceled", "open", "paid"]),
});

export const invoicePaymentRoutes = [
  retrieve("/v1/invoice_payments", (account) => account.invoicePayments),
  route("GET /v1/invoice_payments", list, (account, params) =>
    paginate(
      account.invoicePayments.all(),
      params,
      ({ invoice, payment, status }) =>
        matches(params.invoice, invoice) &&
        matches(params.payment?.payment_intent, payment.payment_intent) &&
        matches(params.status, status),
    ),
  ),
];
