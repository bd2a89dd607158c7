import { invalid } from "../api/errors";
import { emit } from "../events";
import type { CheckoutSession, Customer } from "../objects";
import type { Account } from "../store/account";
import { taxCountry, taxIdsOf } from "./automatic-tax";
import { invoiceOrder } from "./checkout-invoice";
import { type Entries, fieldsOf, type Quote, quote, readEntries } from "./checkout-quote";
import { pay } from "./collection";
import { addVatId, liveCustomer, newCustomer } from "./customers";
import { redeem } from "./discounts";
import { finalize } from "./invoices";
import { attachByNumber, newMethod } from "./payment-methods";
import { takePayment } from "./payments";
import { startSubscription } from "./subscriptions";
import { methodByNumber } from "./test-methods";
import { isInEu } from "./vat";

export const needsCard = (session: CheckoutSession) =>
  (session.mode === "subscription" && session.payment_method_collection === "always") ||
  session.amount_total > 0;

export function expireCheckout(account: Account, session: CheckoutSession): CheckoutSession {
  if (session.status !== "open") {
    throw invalid(
      `Only Checkout Sessions with a status in ["open"] can be expired. This Checkout Session has a status of \`${session.status}\`.`,
    );
  }
  session.status = "expired";
  session.url = null;
  return emit(account, "checkout.session.expired", session);
}

function requireEntries(account: Account, session: CheckoutSession, typed: Entries, { buyer }: Quote): void {
  const { needsAddress, taxId } = fieldsOf(account, session);
  const country = typed.country ?? buyer.address?.country;
  if (needsAddress && !country) throw invalid("Choose your country.", "country");
  if (session.automatic_tax.enabled && !taxCountry(buyer))
    throw invalid("Enter your postal code.", "postal_code");
  if (
    taxId &&
    session.tax_id_collection.required === "if_supported" &&
    isInEu(country ?? "") &&
    !typed.tax_id
  )
    throw invalid("Enter your VAT ID.", "tax_id");
}

function saveCustomer(
  account: Account,
  session: CheckoutSession,
  typed: Entries,
  { buyer }: Quote,
): Customer {
  const customer = session.customer
    ? liveCustomer(account, session.customer, "customer")
    : emit(account, "customer.created", newCustomer(account, session.customer_email));
  customer.address = buyer.address;
  if (typed.name && (!session.customer || session.local.customerUpdate?.name === "auto"))
    customer.name = typed.name;
  if (typed.tax_id) addVatId(account, customer.id, typed.tax_id, "tax_id");
  const { address, email, name, tax_exempt } = customer;
  const tax_ids = taxIdsOf(account, customer.id).map(({ type, value }) => ({ type, value }));
  session.customer = customer.id;
  session.customer_details = { address, email, name, tax_exempt, tax_ids };
  return customer;
}

/** Pays with the page's form. Throws if it is incomplete or the card is declined, which leaves the session open and creates nothing. */
export function completeCheckout(account: Account, session: CheckoutSession, form: URLSearchParams): void {
  if (session.status !== "open") throw invalid(`This Checkout session is ${session.status}.`);
  const typed = readEntries(account, session, form);
  const quoted = quote(account, session, typed);
  requireEntries(account, session, typed, quoted);
  if (Number(form.get("shown") ?? session.amount_total) !== session.amount_total)
    throw invalid("The total has changed. Check it, and then pay.");
  if (session.consent_collection?.terms_of_service === "required") {
    if (!form.get("terms")) throw invalid("Accept the terms of service.", "terms");
    session.consent = { promotions: null, terms_of_service: "accepted" };
  }
  if (session.mode === "payment" && !session.customer)
    throw invalid("The stand-in has no guest payments: pass a customer.", "customer");
  const customer = saveCustomer(account, session, typed, quoted);
  const card = form.get("card") ?? "";
  if (session.mode === "payment") completePayment(account, session, customer, card, quoted);
  else completeSubscription(account, session, customer, card);
  session.status = "complete";
  session.url = null;
  emit(account, "checkout.session.completed", session);
}

/** An order that costs nothing has no PaymentIntent. */
function completePayment(
  account: Account,
  session: CheckoutSession,
  { id: customer }: Customer,
  card: string,
  { discount, lines }: Quote,
) {
  const { id: checkout, amount_total: amount, currency, local } = session;
  const id = discount && redeem(account, { customer, checkout_session: checkout }, discount);
  for (const share of lines.flatMap((line) => line.discount_amounts)) share.discount = id ?? "";
  local.charged = { lines, discounts: id ? [id] : [] };
  if (amount === 0) session.payment_status = "no_payment_required";
  else {
    const order = { amount, currency, customer, description: local.description ?? null };
    const method = newMethod(account, methodByNumber(card));
    const intent = takePayment(account, order, method, { challenge: "complete", checkout });
    session.payment_intent = intent.id;
    if (intent.status === "succeeded") session.payment_status = "paid";
  }
  if (session.payment_status !== "unpaid") invoiceOrder(account, session);
}

function completeSubscription(
  account: Account,
  session: CheckoutSession,
  customer: Customer,
  cardNumber: string,
) {
  const card = needsCard(session) ? attachByNumber(account, cardNumber, customer.id) : undefined;

  const { subscription, invoice } = startSubscription(account, customer, {
    ...session.local.terms,
    automatic_tax: { enabled: session.automatic_tax.enabled, disabled_reason: null },
    discounts: session.discounts.map(({ coupon, promotion_code }) =>
      promotion_code ? { promotion_code } : { coupon: coupon ?? "" },
    ),
  });
  const presentment_currency = session.presentment_details?.presentment_currency;
  if (presentment_currency) subscription.presentment_details = { presentment_currency };
  // Checkout saves the card on the subscription only: the customer gets no default.
  subscription.default_payment_method = card?.id ?? null;
  emit(account, "customer.subscription.created", subscription);
  finalize(account, invoice);
  const failure = pay(account, invoice, { challenge: "complete", checkout: session.id });
  if (failure) throw failure;

  if (invoice.status === "paid")
    session.payment_status = session.amount_total > 0 ? "paid" : "no_payment_required";
  session.subscription = subscription.id;
  session.invoice = invoice.id;
}
