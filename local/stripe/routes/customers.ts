import type { z } from "zod";
import { filters, matches, paginate } from "../api/list";
import { assign, emptyable, integer, metadata, optionalFields, text } from "../api/params";
import { noParams, retrieve, route } from "../api/route";
import { endSubscription, hasEnded } from "../billing/cancellation";
import { expireCheckout } from "../billing/checkout";
import { liveCustomer, newCustomer } from "../billing/customers";
import { attach, requireAttachedMethod } from "../billing/payment-methods";
import { emit } from "../events";
import type { Customer } from "../objects";
import type { Account } from "../store/account";

const update = optionalFields({
  address: emptyable(
    optionalFields({
      city: text,
      country: text.length(2),
      line1: text,
      line2: text,
      postal_code: text,
      state: text,
    }),
  ),
  balance: integer,
  description: emptyable(text),
  email: emptyable(text.max(512).regex(/^\S+@\S+$/, "is not an email address")),
  invoice_settings: optionalFields({ default_payment_method: emptyable(text) }),
  metadata,
  name: emptyable(text.max(256)),
  phone: emptyable(text.max(20)),
});

function change(
  account: Account,
  customer: Customer,
  { invoice_settings, ...params }: z.infer<typeof update>,
) {
  const card = invoice_settings?.default_payment_method;
  if (card) requireAttachedMethod(account, card, customer.id, "invoice_settings[default_payment_method]");
  if (card !== undefined) customer.invoice_settings.default_payment_method = card;
  return assign(customer, params);
}

export const customerRoutes = [
  route("POST /v1/customers", update.extend({ payment_method: text.optional() }), (account, params) => {
    const { payment_method, ...rest } = params;
    const customer = newCustomer(account);
    const card = payment_method && attach(account, payment_method, customer.id, "payment_method");
    // Within one request, a test card's name stands for the same new card each time.
    if (card && rest.invoice_settings?.default_payment_method === payment_method) {
      rest.invoice_settings = { default_payment_method: card.id };
    }
    return emit(account, "customer.created", change(account, customer, rest));
  }),
  retrieve("/v1/customers", (account) => account.customers),
  route("POST /v1/customers/:id", update, (account, params, id) =>
    change(account, liveCustomer(account, id), params),
  ),
  route("DELETE /v1/customers/:id", noParams, (account, _, id) => {
    const customer = liveCustomer(account, id);
    for (const subscription of account.subscriptions.of(id)) {
      if (!hasEnded(subscription)) endSubscription(account, subscription);
    }
    for (const session of account.checkouts.of(id))
      if (session.status === "open") expireCheckout(account, session);
    // The event shows the customer as it was.
    emit(account, "customer.deleted", customer);
    customer.deleted = true;
    account.announced.set(id, customer);
    return customer;
  }),
  route("GET /v1/customers", filters({ email: text }), (account, params) =>
    paginate(
      account.customers.all(),
      params,
      ({ deleted, email }) => !deleted && matches(params.email, email),
    ),
  ),
];
