import { z } from "zod";
import { invalid } from "../api/errors";
import { filters, matches, paginate } from "../api/list";
import { between, optionalFields, text } from "../api/params";
import { noParams, retrieve, route } from "../api/route";
import { liveCustomer } from "../billing/customers";
import { newMethod } from "../billing/payment-methods";
import { takePayment } from "../billing/payments";
import { closeDispute, refund } from "../billing/refunds";
import { methodByName } from "../billing/test-methods";
import type { Dispute, Refund } from "../objects";

const byPayment = filters({ charge: text, payment_intent: text });
const ofPayment = (params: z.infer<typeof byPayment>) => (row: Dispute | Refund) =>
  matches(params.charge, row.charge) && matches(params.payment_intent, row.payment_intent);

/** The only PaymentIntent supported: one that is confirmed at once, with a test name such as `pm_card_visa`. */
const newIntent = z.strictObject({
  amount: between(50, 99_999_999),
  automatic_payment_methods: z.strictObject({
    enabled: z.literal("true"),
    allow_redirects: z.literal("never"),
  }),
  confirm: z.literal("true"),
  currency: z.literal("usd"),
  customer: text,
  payment_method: text,
});
const newRefund = optionalFields({ amount: between(1, 99_999_999), charge: text, payment_intent: text });
// The words that decide a dispute in Stripe's sandbox.
const evidence = z.strictObject({
  evidence: z.strictObject({ uncategorized_text: z.enum(["winning_evidence", "losing_evidence"]) }),
});

export const paymentRoutes = [
  route("POST /v1/payment_intents", newIntent, (account, { amount, currency, customer, payment_method }) => {
    const card = methodByName(payment_method);
    if (!card?.brand) throw invalid("The stand-in takes only a test card's name here.", "payment_method");
    liveCustomer(account, customer, "customer");
    return takePayment(account, { amount, currency, customer, description: null }, newMethod(account, card));
  }),
  retrieve("/v1/payment_intents", (account) => account.paymentIntents),
  route("GET /v1/payment_intents", filters({ customer: text }), (account, params) =>
    paginate(account.paymentIntents.all(params.customer), params),
  ),
  retrieve("/v1/charges", (account) => account.charges),
  route("GET /v1/charges", filters({ customer: text, payment_intent: text }), (account, params) =>
    paginate(account.charges.all(params.customer), params, (charge) =>
      matches(params.payment_intent, charge.payment_intent),
    ),
  ),

  route("POST /v1/refunds", newRefund, (account, { amount, charge, payment_intent = "" }) => {
    if (!charge === !payment_intent) throw invalid("Pass exactly one of charge and payment_intent.");
    const id = charge ?? account.paymentIntents.get(payment_intent, "payment_intent").latest_charge;
    if (!id) throw invalid("This PaymentIntent has no successful charge to refund.", "payment_intent");
    return refund(account, account.charges.get(id, "charge"), amount);
  }),
  retrieve("/v1/refunds", (account) => account.refunds),
  route("GET /v1/refunds", byPayment, (account, params) =>
    paginate(account.refunds.all(), params, ofPayment(params)),
  ),

  retrieve("/v1/disputes", (account) => account.disputes),
  route("GET /v1/disputes", byPayment, (account, params) =>
    paginate(account.disputes.all(), params, ofPayment(params)),
  ),
  route("POST /v1/disputes/:id", evidence, (account, params, id) => {
    const wins = params.evidence.uncategorized_text === "winning_evidence";
    return closeDispute(account, account.disputes.get(id), wins ? "won" : "lost");
  }),
  route("POST /v1/disputes/:id/close", noParams, (account, _, id) =>
    closeDispute(account, account.disputes.get(id), "lost"),
  ),
];
