import { z } from "zod";
import { invalid } from "../api/errors";
import { filters, matches, paginate, paging } from "../api/list";
import {
  between,
  bool,
  listOf,
  mergeMetadata,
  metadata,
  optionalFields,
  text,
  timestamp,
  url,
} from "../api/params";
import { noParams, retrieve, route } from "../api/route";
import { newSubscriptionParams } from "../api/subscription-params";
import { expireCheckout } from "../billing/checkout";
import { quote } from "../billing/checkout-quote";
import { liveCustomer } from "../billing/customers";
import { checkPrices, priceForSale, requireForSale } from "../billing/items";
import { checkManagedPayments } from "../billing/managed-payments";
import { DAY, HOUR } from "../billing/periods";
import { MAX_TRIAL_DAYS } from "../billing/reprice";
import type { CheckoutLine, CheckoutSession } from "../objects";
import { type Account, newId } from "../store/account";
import { checkoutOptions, resolveOptions } from "./checkout-options";
import { createPrice, inlinePrice } from "./prices";

const create = optionalFields({
  ...checkoutOptions.shape,
  allowed_payment_method_types: listOf(z.enum(["card", "us_bank_account"])),
  cancel_url: url,
  client_reference_id: text.max(200),
  customer: text,
  customer_email: text.max(512),
  expires_at: timestamp,
  managed_payments: optionalFields({ enabled: bool }),
  metadata,
  payment_intent_data: optionalFields({ description: text.max(1000) }),
  payment_method_collection: z.enum(["always", "if_required"]),
  subscription_data: newSubscriptionParams.extend({
    trial_end: timestamp.optional(),
    trial_period_days: between(1, MAX_TRIAL_DAYS).optional(),
  }),
  ui_mode: z.literal("hosted_page"),
}).extend({
  line_items: listOf(
    z.strictObject({
      price: text.optional(),
      price_data: inlinePrice.optional(),
      quantity: between(1, 999_999),
    }),
  ),
  mode: z.enum(["payment", "subscription"], "the stand-in only has payment and subscription modes"),
  success_url: url,
});

const list = filters({ customer: text, status: z.enum(["complete", "expired", "open"]), subscription: text });

type Create = z.infer<typeof create>;

function priceOf(account: Account, { mode }: Create, line: Create["line_items"][number], param: string) {
  const { price, price_data } = line;
  if (!price === !price_data) throw invalid("Pass exactly one of price and price_data.", param);
  if (mode === "subscription") {
    if (!price) throw invalid("The stand-in takes price_data only in payment mode.", param);
    return priceForSale(account, price, `${param}[price]`);
  }
  if (price_data) return createPrice(account, { ...price_data, active: false, transform_quantity: null });
  const stored = account.prices.get(price ?? "", `${param}[price]`);
  if (stored.recurring) throw invalid("You specified `payment` mode but passed a recurring price.", param);
  return requireForSale(account, stored, `${param}[price]`);
}

function checkMode(params: Create): void {
  const foreign =
    params.mode === "payment"
      ? (["subscription_data", "payment_method_collection"] as const)
      : (["payment_intent_data", "invoice_creation"] as const);
  const sent = foreign.find((param) => params[param]);
  if (sent) throw invalid(`You can not pass \`${sent}\` in \`${params.mode}\` mode.`, sent);
}

function currencyOf(lines: CheckoutLine[]): string {
  const currency = lines[0]?.currency;
  if (!currency || lines.some((line) => line.currency !== currency))
    throw invalid("Pass one or more line items, all in one currency.", "line_items");
  return currency;
}

function createSession(account: Account, params: Create): CheckoutSession {
  checkMode(params);
  const { expires_at = account.now + DAY, subscription_data: data = {} } = params;
  if (params.customer && params.customer_email)
    throw invalid("Pass only one of customer and customer_email.");
  if (expires_at < account.now + HOUR / 2 || expires_at > account.now + DAY) {
    throw invalid("expires_at must be from 30 minutes to 24 hours away.", "expires_at");
  }
  if (data.trial_end && (data.trial_period_days || data.trial_end < account.now + 2 * DAY)) {
    throw invalid(
      "trial_end must be 48 hours away or more, with no trial_period_days.",
      "subscription_data[trial_end]",
    );
  }
  const customer = params.customer ? liveCustomer(account, params.customer, "customer") : undefined;
  const trial = Boolean(data.trial_end || data.trial_period_days);
  const lineItems = params.line_items.map((line, index): CheckoutLine => {
    const { quantity } = line;
    const price = priceOf(account, params, line, `line_items[${index}]`);
    const amount = trial ? 0 : price.unit_amount * quantity;
    return {
      id: newId("li"),
      object: "item",
      amount_discount: 0,
      amount_subtotal: amount,
      amount_tax: 0,
      amount_total: amount,
      currency: price.currency,
      description: account.products.get(price.product).name,
      price,
      quantity,
    };
  });
  const total = lineItems.reduce((sum, line) => sum + line.amount_total, 0);
  const stamp = account.stamp("checkout.session", "cs_test");
  const session = account.checkouts.add({
    ...stamp,
    ...resolveOptions(
      account,
      params,
      customer,
      lineItems.map(({ price }) => price),
    ),
    amount_subtotal: total,
    amount_total: total,
    cancel_url: params.cancel_url ?? null,
    client_reference_id: params.client_reference_id ?? null,
    currency:
      params.mode === "payment"
        ? currencyOf(lineItems)
        : checkPrices(
            lineItems.map((line) => priceForSale(account, line.price.id, "line_items")),
            customer?.currency ?? undefined,
          ),
    customer: customer?.id ?? null,
    customer_details: null,
    customer_email: params.customer_email ?? null,
    expires_at,
    invoice: null,
    managed_payments: checkManagedPayments(account, params, lineItems),
    metadata: mergeMetadata({}, params.metadata),
    mode: params.mode,
    payment_intent: null,
    payment_method_collection: params.payment_method_collection ?? "always",
    payment_status: "unpaid",
    status: "open",
    subscription: null,
    success_url: params.success_url,
    ui_mode: "hosted_page",
    url: `${account.baseUrl}/checkout/${stamp.id}`,
    local: {
      terms: { ...data, items: lineItems.map(({ price, quantity }) => ({ price: price.id, quantity })) },
      lineItems,
      description: params.payment_intent_data?.description,
      customerUpdate: params.customer_update,
    },
  });
  quote(account, session, {});
  return session;
}

export const checkoutRoutes = [
  route("POST /v1/checkout/sessions", create, createSession),
  retrieve("/v1/checkout/sessions", (account) => account.checkouts),
  route("POST /v1/checkout/sessions/:id/expire", noParams, (account, _, id) =>
    expireCheckout(account, account.checkouts.get(id)),
  ),
  route("GET /v1/checkout/sessions/:id/line_items", paging, (account, params, id) =>
    paginate(account.checkouts.get(id).local.lineItems, params),
  ),
  route("GET /v1/checkout/sessions", list, (account, params) =>
    paginate(
      account.checkouts.all(params.customer),
      params,
      (session) =>
        matches(params.status, session.status) && matches(params.subscription, session.subscription),
    ),
  ),
];
