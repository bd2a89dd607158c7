import { z } from "zod";
import { noSuch } from "../api/errors";
import { filters, matches, paginate, paging } from "../api/list";
import { address, assign, emptyable, integer, listOf, metadata, optionalFields, text } from "../api/params";
import { noParams, retrieve, route } from "../api/route";
import { hasTaxLocation, noTaxLocation, taxIdsOf } from "../billing/automatic-tax";
import { endSubscription, hasEnded } from "../billing/cancellation";
import { expireCheckout } from "../billing/checkout";
import { addVatId, liveCustomer, newCustomer } from "../billing/customers";
import { attach, requireAttachedMethod } from "../billing/payment-methods";
import { emit } from "../events";
import type { Customer } from "../objects";
import type { Account } from "../store/account";

const update = optionalFields({
  address: emptyable(address),
  balance: integer,
  description: emptyable(text),
  email: emptyable(text.max(512).regex(/^\S+@\S+$/, "is not an email address")),
  invoice_settings: optionalFields({ default_payment_method: emptyable(text) }),
  metadata,
  name: emptyable(text.max(256)),
  phone: emptyable(text.max(20)),
  preferred_locales: listOf(text.max(35)),
  tax: optionalFields({ validate_location: z.enum(["auto", "deferred", "immediately"]) }),
  tax_exempt: z.enum(["exempt", "none", "reverse"]),
});
const taxId = z.strictObject({ type: z.literal("eu_vat", "the stand-in only has eu_vat"), value: text });
const create = update.extend(optionalFields({ payment_method: text, tax_id_data: listOf(taxId) }).shape);

function change(
  account: Account,
  customer: Customer,
  { invoice_settings, tax, ...params }: z.infer<typeof update>,
) {
  const card = invoice_settings?.default_payment_method;
  if (card) requireAttachedMethod(account, card, customer.id, "invoice_settings[default_payment_method]");
  if (card !== undefined) customer.invoice_settings.default_payment_method = card;
  // By default, the address of a customer whose subscription is taxed cannot be made worse.
  const { validate_location = "auto" } = tax ?? {};
  const taxed = account.subscriptions
    .all(customer.id)
    .some((each) => each.automatic_tax.enabled && !hasEnded(each));
  const guarded = validate_location === "auto" && taxed && hasTaxLocation(account, customer.id);
  assign(customer, params);
  if ((guarded || validate_location === "immediately") && !hasTaxLocation(account, customer.id))
    throw noTaxLocation();
  return customer;
}

export const customerRoutes = [
  route("POST /v1/customers", create, (account, params) => {
    const { payment_method, tax_id_data = [], ...rest } = params;
    const customer = newCustomer(account);
    const card = payment_method && attach(account, payment_method, customer.id, "payment_method");
    // Within one request, a test card's name stands for the same new card each time.
    if (card && rest.invoice_settings?.default_payment_method === payment_method) {
      rest.invoice_settings = { default_payment_method: card.id };
    }
    for (const { value } of tax_id_data) addVatId(account, customer.id, value, "tax_id_data");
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
  route("POST /v1/customers/:id/tax_ids", taxId, (account, { value }, id) =>
    addVatId(account, liveCustomer(account, id).id, value, "value"),
  ),
  route("GET /v1/customers/:id/tax_ids", paging, (account, params, id) =>
    paginate(taxIdsOf(account, liveCustomer(account, id).id), params),
  ),
  route("DELETE /v1/customers/:customer/tax_ids/:id", noParams, (account, _, id) => {
    const taxId = account.taxIds.get(id);
    if (taxId.deleted) throw noSuch("tax id", id);
    return Object.assign(emit(account, "customer.tax_id.deleted", taxId), { deleted: true });
  }),
  route("GET /v1/customers", filters({ email: text }), (account, params) =>
    paginate(
      account.customers.all(),
      params,
      ({ deleted, email }) => !deleted && matches(params.email, email),
    ),
  ),
];
