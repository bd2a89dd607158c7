import { expect, test } from "vitest";
import { second, useStandIn } from "./stripe-harness";

const local = useStandIn();

async function checkout(more = {}) {
  return local.stripe.checkout.sessions.create({
    mode: "subscription",
    customer: await local.customer(),
    line_items: [{ price: await local.price(2000), quantity: 1 }],
    success_url: "http://localhost/done?session={CHECKOUT_SESSION_ID}",
    managed_payments: { enabled: false },
    ...more,
  });
}

const subscriptionsOf = async ({ customer }) =>
  (await local.stripe.subscriptions.list({ customer, status: "all" })).data;

test("a good card starts a subscription, and signed webhooks say so", async () => {
  const session = await checkout();
  expect(await local.read(session.url)).toMatch(/\$20\.00 per month.*Card number.*<button>Pay</s);

  const paid = await local.submit(session.url, { card: "4242 4242 4242 4242" });

  expect(paid).toMatchObject({ status: 303, location: `http://localhost/done?session=${session.id}` });
  expect(
    await local.stripe.checkout.sessions.retrieve(session.id, {
      expand: ["subscription", "invoice", "line_items"],
    }),
  ).toMatchObject({
    status: "complete",
    payment_status: "paid",
    url: null,
    subscription: { status: "active", items: { data: [{ current_period_end: second("2027-05-01") }] } },
    invoice: { status: "paid", amount_paid: 2000 },
    line_items: { data: [{ amount_total: 2000 }] },
  });
  await local.standIn().webhooks.idle();
  expect(local.webhooks.received.map(({ type }) => type)).toEqual(
    expect.arrayContaining([
      "customer.subscription.created",
      "customer.subscription.updated",
      "invoice.paid",
      "checkout.session.completed",
    ]),
  );
});

test.each([
  ["4000 0000 0000 0002", "Your card was declined."],
  ["4000 0000 0000 0341", "Your card was declined."],
  ["1234", "not a test card"],
])("card %s buys nothing, and another can be tried", async (card, message) => {
  const session = await checkout();
  expect(await local.submit(session.url, { card })).toMatchObject({
    status: 402,
    text: expect.stringContaining(message),
  });
  expect(await subscriptionsOf(session)).toEqual([]);
  expect((await local.submit(session.url, { card: "4242424242424242" })).status).toBe(303);
});

test("pressing Pay twice buys one subscription", async () => {
  const session = await checkout();
  await Promise.all([1, 2].map(() => local.submit(session.url, { card: "4242424242424242" })));
  expect(await subscriptionsOf(session)).toHaveLength(1);
});

test("a session cannot be paid once it is expired, by hand or by a day passing", async () => {
  const [byHand, byTime] = [await checkout(), await checkout()];
  await local.stripe.checkout.sessions.expire(byHand.id);
  await local.moveTo("2027-04-02T00:00:00Z");
  for (const session of [byHand, byTime]) {
    expect((await local.submit(session.url, { card: "4242424242424242" })).text).toContain("has expired");
    expect(await subscriptionsOf(session)).toEqual([]);
  }
});

test("a trial takes a card that fails when the trial ends", async () => {
  const session = await checkout({ subscription_data: { trial_period_days: 14 } });
  expect(await local.read(session.url)).toContain("<button>Start trial<");
  await local.submit(session.url, { card: "4000 0000 0000 0341" });
  expect(await subscriptionsOf(session)).toMatchObject([
    { status: "trialing", trial_end: second("2027-04-15") },
  ]);

  await local.moveTo("2027-04-12T00:00:00Z");
  expect(local.webhooks.received.at(-1).type).toBe("customer.subscription.trial_will_end");
  await local.moveTo("2027-04-15T00:59:59Z");
  expect(await subscriptionsOf(session)).toMatchObject([{ status: "active" }]);
  await local.moveTo("2027-04-15T01:00:00Z");
  expect(await subscriptionsOf(session)).toMatchObject([{ status: "past_due" }]);
});

test.each([
  ["cancel", "canceled"],
  ["pause", "paused"],
  ["create_invoice", "past_due"],
])("a trial with no card, set to %s, ends up %s", async (missing_payment_method, status) => {
  const session = await checkout({
    payment_method_collection: "if_required",
    subscription_data: {
      trial_period_days: 14,
      trial_settings: { end_behavior: { missing_payment_method } },
    },
  });
  expect(await local.read(session.url)).not.toContain("Card number");
  await local.submit(session.url);
  await local.moveTo("2027-04-16T00:00:00Z");
  expect(await subscriptionsOf(session)).toMatchObject([{ status }]);
});

test("the page shows names as text and yen without decimals", async () => {
  const price = await local.price(1500, "month", { currency: "jpy", product_data: { name: "<b>x</b>" } });
  const page = await local.read((await checkout({ line_items: [{ price, quantity: 1 }] })).url);
  expect(page).toContain("¥1,500 per month");
  expect(page).toContain("&lt;b&gt;x&lt;/b&gt;");
  expect(page).not.toContain("<b>x</b>");
});

test("Managed Payments is on by default, and refuses a product with no tax code", async () => {
  const undecided = { managed_payments: undefined };
  await expect(checkout(undecided)).rejects.toThrow("needs a tax code");
  const product_data = { name: "Plan", tax_code: "txcd_10103001" };
  const line_items = [{ price: await local.price(2000, "month", { product_data }), quantity: 1 }];
  expect((await checkout({ ...undecided, line_items })).managed_payments).toEqual({ enabled: true });
});

test("a card that needs 3-D Secure buys nothing until the challenge is completed", async () => {
  const [session, card] = [await checkout(), "4000 0027 6000 3184"];
  expect((await local.submit(session.url, { card })).text).toContain("3-D Secure");
  expect((await local.submit(session.url, { card, challenge: "fail" })).status).toBe(402);
  expect(await subscriptionsOf(session)).toEqual([]);
  await local.submit(session.url, { card, challenge: "complete" });
  expect(await subscriptionsOf(session)).toMatchObject([{ status: "active" }]);
});
