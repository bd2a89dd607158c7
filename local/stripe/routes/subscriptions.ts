import { z } from "zod";
import { invalid, noSuch } from "../api/errors";
import { filters, matches, paginate } from "../api/list";
import { bool, listOf, optionalFields, prorationBehavior, text } from "../api/params";
import { retrieve, route } from "../api/route";
import {
  automaticTax,
  cancellation,
  discounts,
  newItem,
  newSubscriptionParams,
} from "../api/subscription-params";
import { updateCancellation } from "../billing/amend";
import { hasEnded } from "../billing/cancellation";
import { liveCustomer } from "../billing/customers";
import { requireAttachedMethod } from "../billing/payment-methods";
import { reprice } from "../billing/reprice";
import { cancelNow, collectNow, invoiceChange, startSubscription } from "../billing/subscriptions";
import { emit } from "../events";
import type { Subscription } from "../objects";
import { cancellationDetails, update, updateSubscription } from "./subscription-update";

const create = newSubscriptionParams.extend({
  ...cancellation.shape,
  ...optionalFields({
    automatic_tax: automaticTax,
    billing_mode: z.strictObject({ type: z.enum(["classic", "flexible"]) }),
    collection_method: z.literal("charge_automatically"),
    default_payment_method: text,
    discounts,
    off_session: bool,
    payment_behavior: z.enum(["allow_incomplete", "default_incomplete", "error_if_incomplete"]),
    payment_settings: optionalFields({ payment_method_types: listOf(z.enum(["card", "us_bank_account"])) }),
    proration_behavior: prorationBehavior,
  }).shape,
  customer: text,
  items: listOf(newItem),
});

const cancel = optionalFields({
  cancellation_details: cancellationDetails,
  invoice_now: bool,
  prorate: bool,
});
const migrate = z.strictObject({ billing_mode: z.strictObject({ type: z.literal("flexible") }) });
const resume = optionalFields({ billing_cycle_anchor: z.strictObject({ type: z.literal("now") }) });

const STATUSES = [
  "active",
  "canceled",
  "incomplete",
  "incomplete_expired",
  "past_due",
  "paused",
  "trialing",
  "unpaid",
];
const list = filters({ customer: text, price: text, status: z.enum([...STATUSES, "all", "ended"]) });

function hasStatus(subscription: Subscription, filter: string | undefined): boolean {
  if (filter === undefined) return subscription.status !== "canceled";
  return filter === "ended" ? hasEnded(subscription) : filter === "all" || filter === subscription.status;
}

export const subscriptionRoutes = [
  route("POST /v1/subscriptions", create, (account, params) => {
    const customer = liveCustomer(account, params.customer, "customer");
    const { subscription, invoice } = startSubscription(account, customer, params);
    const card = params.default_payment_method;
    if (card)
      subscription.default_payment_method = requireAttachedMethod(
        account,
        card,
        customer.id,
        "default_payment_method",
      ).id;
    updateCancellation(account, subscription, params);
    collectNow(account, subscription, invoice, params.payment_behavior);
    return emit(account, "customer.subscription.created", subscription);
  }),
  retrieve("/v1/subscriptions", (account) => account.subscriptions),
  route("POST /v1/subscriptions/:id", update, updateSubscription),
  route("DELETE /v1/subscriptions/:id", cancel, (account, params, id) => {
    const subscription = account.subscriptions.get(id);
    if (hasEnded(subscription)) throw noSuch("subscription", id);
    Object.assign(subscription.cancellation_details, params.cancellation_details);
    cancelNow(account, subscription, params);
    return subscription;
  }),
  route("POST /v1/subscriptions/:id/resume", resume, (account, _, id) => {
    const subscription = account.subscriptions.get(id);
    if (subscription.status !== "paused") throw invalid("Only a paused subscription can be resumed.");
    subscription.status = "active";
    invoiceChange(account, subscription, reprice(account, subscription, { resetAnchor: true }));
    return emit(account, "customer.subscription.resumed", subscription);
  }),
  route("POST /v1/subscriptions/:id/migrate", migrate, (account, _, id) => {
    const subscription = account.subscriptions.get(id);
    subscription.billing_mode.type = "flexible";
    return subscription;
  }),
  route("GET /v1/subscriptions", list, (account, params) => {
    if (params.customer) account.customers.get(params.customer, "customer");
    return paginate(
      account.subscriptions.all(params.customer),
      params,
      (subscription) =>
        hasStatus(subscription, params.status) &&
        subscription.items.data.some((item) => matches(params.price, item.price.id)),
    );
  }),
];
