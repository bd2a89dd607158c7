import { expect, test } from "vitest";
import { PORTAL_FEATURES } from "@/lib/billing/portal";
import { COMPLETED_SESSIONS } from "@/lib/billing/sessions";
import { useStripe } from "./harness";

// Stripe has no API that pays a Checkout session, so tests/local/stripe-checkout.test.ts has the rest.

const account = useStripe();
const newCustomer = async () => account.deleteLater(await account.stripe.customers.create());
const open = async (order) => account.checkout({ customer: await newCustomer(), ...order });

const pack = (unit_amount) => ({
  mode: "payment",
  line_items: [{ quantity: 1, price_data: { currency: "usd", unit_amount, product_data: { name: "Pack" } } }],
  payment_intent_data: { description: "Pack" },
});

async function payment(payment_method) {
  return account.stripe.paymentIntents.create({
    amount: 10_00,
    currency: "usd",
    customer: await newCustomer(),
    payment_method,
    confirm: true,
    automatic_payment_methods: { enabled: true, allow_redirects: "never" },
  });
}

test("a session for a trial with no card is open and listed, until it is expired once", async () => {
  const { sessions } = account.stripe.checkout;
  const price = await account.price(2000);
  const { id, customer } = await open({
    mode: "subscription",
    client_reference_id: "org",
    line_items: [{ price, quantity: 1 }],
    metadata: { price },
    payment_method_collection: "if_required",
    subscription_data: {
      trial_period_days: 14,
      trial_settings: { end_behavior: { missing_payment_method: "cancel" } },
    },
  });
  const listed = async () => (await sessions.list({ customer, status: "open" })).data;
  expect(await listed()).toMatchObject([
    { id, mode: "subscription", metadata: { price }, url: expect.any(String) },
  ]);
  await sessions.expire(id);
  await expect(sessions.expire(id)).rejects.toMatchObject({ type: "StripeInvalidRequestError" });
  expect(await listed()).toEqual([]);
});

test("a session for a pack keeps its metadata as text, and has no payment until it is paid", async () => {
  const session = await open({ ...pack(10_00), metadata: { pack_amount: 500 } });
  expect(session).toMatchObject({
    amount_total: 10_00,
    payment_intent: null,
    metadata: { pack_amount: "500" },
  });
  const completed = await account.stripe.checkout.sessions.list({
    ...COMPLETED_SESSIONS,
    customer: session.customer,
  });
  expect(completed.data).toEqual([]);
});

test("a session that opts out of Managed Payments sells a product with no tax code", async () => {
  const line_items = [{ price: await account.price(2000), quantity: 1 }];
  const session = await open({ mode: "subscription", line_items, managed_payments: { enabled: false } });
  expect(session).toMatchObject({ status: "open", managed_payments: { enabled: false } });
});

test("a payment is refused if it is tiny, or has a subscription's terms", async () => {
  await expect(open(pack(10))).rejects.toMatchObject({ code: "amount_too_small" });
  const withTrial = { ...pack(10_00), subscription_data: { trial_period_days: 1 } };
  await expect(open(withTrial)).rejects.toMatchObject({ statusCode: 400 });
});

test("refunds add up on the charge, and never to more than was paid", async () => {
  const { refunds, charges } = account.stripe;
  const { id: payment_intent, latest_charge, customer } = await payment("pm_card_visa");
  await refunds.create({ payment_intent, amount: 4_00 });
  expect(await charges.retrieve(latest_charge)).toMatchObject({
    status: "succeeded",
    amount_refunded: 4_00,
    customer,
  });
  await expect(refunds.create({ payment_intent, amount: 6_01 })).rejects.toMatchObject({ statusCode: 400 });
  expect((await refunds.create({ payment_intent })).amount).toBe(6_00);
  await expect(refunds.create({ payment_intent })).rejects.toMatchObject({ code: "charge_already_refunded" });
});

test("a disputed charge still says that it succeeded, and leads to its dispute", async () => {
  const { charges, disputes } = account.stripe;
  const { latest_charge: charge } = await payment("pm_card_createDispute");
  await account
    .eventually(() => charges.retrieve(charge))
    .toMatchObject({ status: "succeeded", disputed: true });
  const { data } = await disputes.list({ charge });
  expect(data).toMatchObject([{ charge, amount: 10_00, status: "needs_response" }]);
  await disputes.close(data[0].id);
});

test("the portal opens with our settings", async () => {
  const { configurations, sessions } = account.stripe.billingPortal;
  const id = await account.portal({ features: PORTAL_FEATURES, metadata: { made_by: "a test" } });
  const { customer_update, ...others } = PORTAL_FEATURES;
  expect(
    (await configurations.list({ active: true, limit: 100 })).data.find((each) => each.id === id),
  ).toMatchObject({
    metadata: { made_by: "a test" },
    features: {
      ...others,
      customer_update: { allowed_updates: expect.arrayContaining(customer_update.allowed_updates) },
    },
  });
  const visit = { customer: await newCustomer(), configuration: id, return_url: "https://example.com" };
  expect((await sessions.create(visit)).url).toMatch(/^http/);
});

test("a session takes a language that Stripe has, and no other", async () => {
  const wording = {
    custom_text: { submit: { message: "See the [terms](https://example.com/terms)." } },
    locale: "de",
  };
  expect(await open({ ...pack(10_00), ...wording, adaptive_pricing: { enabled: true } })).toMatchObject(
    wording,
  );
  await expect(open({ ...pack(10_00), locale: "de-DE" })).rejects.toMatchObject({ param: "locale" });
});
