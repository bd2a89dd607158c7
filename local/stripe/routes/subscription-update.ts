import { z } from "zod";
import { invalid } from "../api/errors";
import { assign, bool, emptyable, feedback, metadata, optionalFields, text, timestamp } from "../api/params";
import { amendment, automaticTax, discountAndTaxParams, trialSettings } from "../api/subscription-params";
import { amend, changesBilling, copyToSchedule } from "../billing/amend";
import { requireTaxLocation, requireTaxSetUp } from "../billing/automatic-tax";
import { hasEnded } from "../billing/cancellation";
import { redeemAll } from "../billing/discounts";
import { defaultMethod, requireAttachedMethod } from "../billing/payment-methods";
import { discardPendingUpdate, saveAsPendingUpdate } from "../billing/pending-updates";
import { invoiceChange } from "../billing/subscriptions";
import { refuseTwoKindsOfTax, resolveTaxRates } from "../billing/tax-rates";
import type { Subscription } from "../objects";
import type { Account } from "../store/account";

export const cancellationDetails = optionalFields({
  comment: emptyable(text),
  feedback: emptyable(feedback),
});

export const update = amendment.extend(
  optionalFields({
    ...discountAndTaxParams.shape,
    automatic_tax: automaticTax,
    cancellation_details: cancellationDetails,
    default_payment_method: emptyable(text),
    description: emptyable(text.max(500)),
    metadata,
    off_session: bool,
    pause_collection: emptyable(
      z.strictObject({
        behavior: z.enum(["keep_as_draft", "mark_uncollectible", "void"]),
        resumes_at: timestamp.nullable().default(null),
      }),
    ),
    payment_behavior: z.enum([
      "allow_incomplete",
      "default_incomplete",
      "error_if_incomplete",
      "pending_if_incomplete",
    ]),
    trial_settings: trialSettings,
  }).shape,
);

const PENDING_PARAMS = [
  "billing_cycle_anchor",
  "discounts",
  "items",
  "metadata",
  "payment_behavior",
  "proration_behavior",
  "proration_date",
  "trial_end",
];

function refuseWhatCannotChange(subscription: Subscription, params: z.infer<typeof update>): void {
  const only = (allowed: string[], subject: string) => {
    const param = Object.keys(params).find((name) => !allowed.includes(name));
    if (param) throw invalid(`${subject} can only update ${allowed.join(", ")}.`, param);
  };
  if (hasEnded(subscription)) only(["cancellation_details", "metadata"], "A canceled subscription");
  if (subscription.status === "incomplete") {
    only(["default_payment_method", "description", "metadata"], "An incomplete subscription");
  }
  if (params.payment_behavior === "pending_if_incomplete") only(PENDING_PARAMS, "pending_if_incomplete");
  if (params.payment_behavior !== "pending_if_incomplete") return;
  if (params.items?.some(({ deleted }) => deleted))
    throw invalid("pending_if_incomplete cannot delete an item.", "items");
  if (params.items?.some(({ tax_rates }) => tax_rates !== undefined))
    throw invalid("pending_if_incomplete cannot change an item's tax rates.", "items");
}

export function updateSubscription(
  account: Account,
  params: z.infer<typeof update>,
  id: string,
): Subscription {
  const subscription = account.subscriptions.get(id);
  refuseWhatCannotChange(subscription, params);
  const { default_payment_method, description, metadata, pause_collection, trial_settings } = params;
  if (default_payment_method)
    requireAttachedMethod(account, default_payment_method, subscription.customer, "default_payment_method");
  if (pause_collection?.resumes_at && pause_collection.resumes_at <= account.now) {
    throw invalid("resumes_at must be in the future.", "pause_collection[resumes_at]");
  }
  const method = defaultMethod(account, subscription)?.type;
  if (params.payment_behavior === "pending_if_incomplete" && method === "us_bank_account")
    throw invalid(
      `pending_if_incomplete does not support a payment method of type ${method}.`,
      "payment_behavior",
    );
  requireTaxLocation(account, subscription.customer, params.automatic_tax);
  if (changesBilling(params)) discardPendingUpdate(account, subscription);

  const before = structuredClone(subscription);
  assign(subscription, { default_payment_method, description, metadata, pause_collection, trial_settings });
  subscription.automatic_tax = params.automatic_tax ?? subscription.automatic_tax;
  if (params.default_tax_rates !== undefined)
    subscription.default_tax_rates = resolveTaxRates(account, params.default_tax_rates);
  if (params.discounts !== undefined)
    subscription.discounts = redeemAll(account, subscription, params.discounts);
  Object.assign(subscription.cancellation_details, params.cancellation_details);
  const lines = amend(account, subscription, params);
  if (params.cancellation_details && !subscription.cancel_at && !hasEnded(subscription))
    throw invalid(
      "`cancellation_details` can only be set on subscriptions that are set to cancel.",
      "cancellation_details",
    );
  if (params.automatic_tax || params.items) {
    const prices = subscription.items.data.map(({ price }) => account.prices.get(price.id));
    requireTaxSetUp(account, subscription.automatic_tax, prices);
  }
  const discounts = params.discounts === undefined ? null : subscription.discounts;
  const unpaid = invoiceChange(account, subscription, lines, params.payment_behavior);
  if (unpaid && params.payment_behavior === "pending_if_incomplete")
    saveAsPendingUpdate(account, subscription, before, unpaid, discounts);
  refuseTwoKindsOfTax(subscription, subscription.items.data);
  copyToSchedule(account, subscription);
  return subscription;
}
