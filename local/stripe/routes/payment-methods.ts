import { z } from "zod";
import { invalid } from "../api/errors";
import { matches, paginate, paging } from "../api/list";
import { listOf, text } from "../api/params";
import { noParams, retrieve, route } from "../api/route";
import { liveCustomer } from "../billing/customers";
import { attach, newMethod } from "../billing/payment-methods";
import { methodByName, methodByNumber } from "../billing/test-methods";
import { emit } from "../events";

const list = paging.extend({ type: z.enum(["card", "us_bank_account"]).optional() });
const create = z.strictObject({
  type: z.literal("card"),
  card: z.strictObject({ token: text, number: text, exp_month: text, exp_year: text, cvc: text }).partial(),
});

/** The only SetupIntent supported: one that saves a bank account at once, and so records the mandate for its debits. */
const setup = z.strictObject({
  allowed_payment_method_types: listOf(z.literal("us_bank_account")),
  confirm: z.literal("true"),
  customer: text,
  mandate_data: z.strictObject({ customer_acceptance: z.strictObject({ type: z.literal("offline") }) }),
  payment_method: text.startsWith("pm_usBankAccount"),
});

export const paymentMethodRoutes = [
  route("POST /v1/setup_intents", setup, (account, params) => {
    const customer = liveCustomer(account, params.customer, "customer").id;
    const payment_method = attach(account, params.payment_method, customer, "payment_method").id;
    return { ...account.stamp("setup_intent", "seti"), customer, payment_method, status: "succeeded" };
  }),
  route("POST /v1/payment_methods", create, (account, { card: { token, number } }) => {
    const card = number ? methodByNumber(number) : methodByName(token?.replace(/^tok_/, "pm_card_"));
    if (!card?.brand) throw invalid("Pass a test card's number, or a token such as tok_visa.", "card");
    return newMethod(account, card);
  }),
  retrieve("/v1/payment_methods", (account) => account.paymentMethods),
  route(
    "POST /v1/payment_methods/:id/attach",
    z.strictObject({ customer: text }),
    (account, { customer }, id) => attach(account, id, liveCustomer(account, customer, "customer").id),
  ),
  route("POST /v1/payment_methods/:id/detach", noParams, (account, _, id) => {
    const card = account.paymentMethods.get(id);
    const { customer } = card;
    if (!customer) throw invalid("The payment method is not attached to a customer.");
    for (const holder of [
      account.customers.get(customer).invoice_settings,
      ...account.subscriptions.of(customer),
    ]) {
      if (holder.default_payment_method === id) holder.default_payment_method = null;
    }
    card.customer = null;
    card.local.attaches = false;
    return emit(account, "payment_method.detached", card, { customer });
  }),
  route("GET /v1/payment_methods", list.extend({ customer: text.optional() }), (account, params) =>
    paginate(
      account.paymentMethods.all(params.customer && liveCustomer(account, params.customer, "customer").id),
      params,
      ({ type }) => matches(params.type, type),
    ),
  ),
  route("GET /v1/customers/:id/payment_methods", list, (account, params, id) =>
    paginate(account.paymentMethods.all(liveCustomer(account, id).id), params, ({ type }) =>
      matches(params.type, type),
    ),
  ),
];
