import { z } from "zod";
import { ApiError, invalid, noSuch } from "../api/errors";
import { filters, matches, paginate, paging } from "../api/list";
import { bool, optionalFields, text } from "../api/params";
import { noParams, retrieve, route } from "../api/route";
import { type Amendment, amendment, automaticTax, discounts } from "../api/subscription-params";
import { amend } from "../billing/amend";
import { requireTaxLocation, requireTaxSetUp } from "../billing/automatic-tax";
import { hasEnded } from "../billing/cancellation";
import { pay } from "../billing/collection";
import { liveCustomer } from "../billing/customers";
import { asPhaseDiscount, redeemAll } from "../billing/discounts";
import { refuseIfProcessing } from "../billing/invoice-payments";
import { draftInvoice, finalize, stopCollecting } from "../billing/invoices";
import { nextRenewal } from "../billing/items";
import { requireAttachedMethod } from "../billing/payment-methods";
import { HOUR } from "../billing/periods";
import { runDueWork } from "../billing/renewal";
import { markPaid, markUncollectible, voidInvoice } from "../billing/settlement";
import { startSubscription } from "../billing/subscriptions";
import { refuseTwoKindsOfTax } from "../billing/tax-rates";
import { emit } from "../events";
import type { Invoice, Subscription } from "../objects";
import type { Account } from "../store/account";

const status = z.enum(["draft", "open", "paid", "uncollectible", "void"]);
const list = filters({ customer: text, status, subscription: text });
const payment = optionalFields({ off_session: bool, paid_out_of_band: bool, payment_method: text });
const preview = optionalFields({
  automatic_tax: automaticTax,
  customer: text,
  discounts,
  subscription: text,
  subscription_details: amendment,
});

function requireInvoiceStatus(account: Account, id: string, ...statuses: Invoice["status"][]): Invoice {
  const invoice = account.invoices.get(id);
  if (invoice.deleted) throw noSuch("invoice", id);
  refuseIfProcessing(account, invoice);
  if (statuses.includes(invoice.status)) return invoice;
  throw invalid(`This invoice is ${invoice.status}, but must be ${statuses.join(" or ")}.`);
}

/** Finalises a draft without charging it. The automatic attempt keeps its time, or comes in an hour. */
function finalizeEarly(account: Account, invoice: Invoice): void {
  requireTaxLocation(account, invoice.customer, invoice.automatic_tax);
  const attempt = invoice.next_payment_attempt ?? (invoice.auto_advance ? account.now + HOUR : null);
  finalize(account, invoice);
  invoice.next_payment_attempt = attempt;
  // Nothing is left to collect, as when the customer's credit covers it.
  if (!invoice.parent && invoice.amount_due === 0) pay(account, invoice);
}

/** Stripe validates `proration_date` more strictly in a preview than in the real update. */
function checkProrationDate(account: Account, { schedule }: Subscription, change: Amendment): void {
  if (change.proration_date === undefined) return;
  const param = "subscription_details[proration_date]";
  if (change.proration_behavior === "none" || !(change.items || change.trial_end))
    throw invalid(
      "proration_date needs items or trial_end, and a proration_behavior other than none.",
      param,
    );
  if (change.proration_date < (account.schedules.find(schedule)?.current_phase?.start_date ?? 0))
    throw invalid("proration_date must be within the current phase of the schedule.", param);
}

/** A preview's own tax and discounts replace the subscription's, and those of any phase that it reaches. */
function overrideTerms(
  account: Account,
  subscription: Subscription,
  { automatic_tax, discounts }: z.infer<typeof preview>,
) {
  const phases = account.schedules.find(subscription.schedule)?.phases ?? [];
  if (automatic_tax) for (const holder of [subscription, ...phases]) holder.automatic_tax = automatic_tax;
  refuseTwoKindsOfTax(subscription, subscription.items.data);
  requireTaxSetUp(
    account,
    automatic_tax,
    subscription.items.data.map(({ price }) => account.prices.get(price.id)),
  );
  if (discounts === undefined) return;
  subscription.discounts = redeemAll(account, subscription, discounts);
  for (const phase of phases)
    phase.discounts = subscription.discounts.map((id) => asPhaseDiscount(account, id));
}

/** The invoice that the change would make at once or, if it makes none, the next renewal's. */
function previewInvoice(account: Account, params: z.infer<typeof preview>): Invoice | undefined {
  const { subscription_details: change = {} } = params;
  if (!params.subscription) {
    const items = change.items?.flatMap(({ price, quantity }) => (price ? [{ price, quantity }] : []));
    if (!params.customer || !items)
      throw invalid("Pass subscription, or customer and subscription_details[items].");
    const customer = liveCustomer(account, params.customer, "customer");
    const { automatic_tax, discounts } = params;
    return startSubscription(account, customer, {
      automatic_tax,
      discounts,
      items,
      trial_end: change.trial_end,
    }).invoice;
  }
  const subscription = account.subscriptions.get(params.subscription, "subscription");
  if (!matches(params.customer, subscription.customer))
    throw invalid("The subscription has another customer.", "customer");
  if (hasEnded(subscription)) return undefined;
  checkProrationDate(account, subscription, change);
  overrideTerms(account, subscription, params);
  const lines = amend(account, subscription, change);
  if (lines.length > 0) return draftInvoice(account, subscription, lines, "upcoming");
  account.now = nextRenewal(subscription);
  return runDueWork(account, subscription);
}

export const invoiceRoutes = [
  {
    ...route("POST /v1/invoices/create_preview", preview, (account, params) => {
      const invoice = previewInvoice(account, params);
      if (!invoice)
        throw new ApiError(404, "There is no upcoming invoice.", { code: "invoice_upcoming_none" });
      return { ...invoice, id: `upcoming_${invoice.id}`, billing_reason: "upcoming" };
    }),
    dryRun: true,
  },
  retrieve("/v1/invoices", (account) => account.invoices),
  route("GET /v1/invoices/:id/lines", paging, (account, params, id) =>
    paginate(account.invoices.get(id).lines.data, params),
  ),
  route("POST /v1/invoices/:id/finalize", optionalFields({ auto_advance: bool }), (account, params, id) => {
    const invoice = requireInvoiceStatus(account, id, "draft");
    if (params.auto_advance === false) stopCollecting(invoice);
    invoice.auto_advance = params.auto_advance ?? invoice.auto_advance;
    finalizeEarly(account, invoice);
    return invoice;
  }),
  route("POST /v1/invoices/:id/pay", payment, (account, params, id) => {
    const invoice = requireInvoiceStatus(account, id, "draft", "open", "uncollectible");
    const method = params.payment_method
      ? requireAttachedMethod(account, params.payment_method, invoice.customer, "payment_method")
      : undefined;
    if (invoice.status === "draft") finalizeEarly(account, invoice);
    if (invoice.status === "paid") return invoice;
    if (!params.paid_out_of_band) return pay(account, invoice, { method }) ?? invoice;
    markPaid(account, invoice);
    return invoice;
  }),
  route("DELETE /v1/invoices/:id", noParams, (account, _, id) => {
    const invoice = requireInvoiceStatus(account, id, "draft");
    if (invoice.parent) throw invalid("A subscription's invoice cannot be deleted.");
    // Stripe does not document what becomes of a deleted draft's items.
    if (invoice.lines.data.length > 0) throw invalid("The stand-in deletes only a draft that has no lines.");
    stopCollecting(invoice);
    return Object.assign(emit(account, "invoice.deleted", invoice), { deleted: true });
  }),
  route("POST /v1/invoices/:id/void", noParams, (account, _, id) => {
    const invoice = requireInvoiceStatus(account, id, "open", "uncollectible");
    voidInvoice(account, invoice);
    return invoice;
  }),
  route("POST /v1/invoices/:id/mark_uncollectible", noParams, (account, _, id) => {
    const invoice = requireInvoiceStatus(account, id, "open");
    markUncollectible(account, invoice);
    return invoice;
  }),
  route("GET /v1/invoices", list, (account, params) =>
    paginate(
      account.invoices.all(params.customer),
      params,
      (invoice) =>
        !invoice.deleted &&
        matches(params.status, invoice.status) &&
        matches(params.subscription, invoice.parent?.subscription_details.subscription),
    ),
  ),
];
