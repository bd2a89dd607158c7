// What only Checkout's page can do, so no contract test can: take an address, a VAT ID or a code, and pay.
import { expect, test } from "vitest";
import { second, useStandIn } from "./stripe-harness";

const local = useStandIn();

const CARD = { card: "4242 4242 4242 4242" };
const TAXED = {
  automatic_tax: { enabled: true },
  tax_id_collection: { enabled: true },
  customer_update: { address: "auto", name: "auto" },
};
const ONCE = { mode: "payment", invoice_creation: { enabled: true } };

/** A session for €20, once or monthly. */
async function open(more = {}, tax_behavior = "exclusive") {
  const terms = { currency: "eur", tax_behavior, ...(more.mode === "payment" && { recurring: undefined }) };
  const line_items = [{ price: await local.price(2000, "month", terms), quantity: 1 }];
  return local.checkout({ mode: "subscription", customer: await local.customer(), line_items, ...more });
}

async function pay({ id, url }, fields) {
  const { status, text } = await local.submit(url, fields);
  expect([status, text]).toEqual([303, ""]);
  const expand = ["invoice.payments", "subscription", "customer.tax_ids", "customer.tax"];
  return local.stripe.checkout.sessions.retrieve(id, { expand });
}

const refusal = async ({ url }, fields) =>
  (await local.submit(url, fields)).text.match(/role="alert">(.*?)</)?.[1];

test.each([
  ["exclusive", { country: "DE" }, 285, 1785, "standard_rated"],
  ["inclusive", { country: "DE" }, 239, 1500, "standard_rated"],
  ["exclusive", { country: "DE", tax_id: "de 123456789" }, 0, 1500, "reverse_charge"],
  ["inclusive", { country: "DE", tax_id: "DE123456789" }, 0, 1500, "reverse_charge"],
  ["exclusive", { country: "IE", tax_id: "IE1234567AB" }, 345, 1845, "standard_rated"],
  ["exclusive", { country: "US", postal_code: "94103" }, 0, 1500, "not_collecting"],
])(
  "an %s price with a quarter off, for %o, has %i tax in both modes",
  async (behavior, buyer, tax, total, reason) => {
    const code = await local.promotionCode({ percent_off: 25 }, { code: "SPRING" });
    for (const mode of [{}, ONCE]) {
      const session = await open({ ...TAXED, ...mode, allow_promotion_codes: true }, behavior);
      expect(await pay(session, { ...CARD, ...buyer, promotion_code: "spring" })).toMatchObject({
        amount_subtotal: 2000,
        amount_total: total,
        total_details: { amount_discount: 500, amount_tax: tax },
        discounts: [{ promotion_code: code.id }],
        customer: {
          address: { country: buyer.country },
          tax_ids: { data: buyer.tax_id ? [{ type: "eu_vat" }] : [] },
        },
        invoice: {
          status: "paid",
          amount_paid: total,
          total_excluding_tax: total - tax,
          total_discount_amounts: [{ amount: 500, discount: expect.stringMatching(/^di_/) }],
          total_taxes: [{ amount: tax, tax_behavior: behavior, taxability_reason: reason }],
          payments: { data: [{ status: "paid", amount_paid: total }] },
        },
      });
    }
    expect((await local.stripe.promotionCodes.retrieve(code.id)).times_redeemed).toBe(2);
  },
);

test("the page shows a new total before it takes it, and keeps what was typed through 3-D Secure", async () => {
  await local.promotionCode({ percent_off: 25 }, { code: "SPRING" });
  const session = await open({ ...TAXED, allow_promotion_codes: true });
  const typed = { country: "FR", promotion_code: "SPRING" };
  const { location } = await local.submit(session.url, { ...typed, update: "total" });
  expect(await local.read(location)).toMatch(
    /Subtotal.*€20.00.*Discount \(SPRING\).*-€5.00.*VAT \(20%\).*€3.00.*€18.00/s,
  );
  expect(await refusal(session, { ...CARD, ...typed, shown: "2000" })).toMatch(/total has changed/);

  const { text } = await local.submit(session.url, { ...typed, card: "4000 0027 6000 3184", shown: "1800" });
  const hidden = [...text.matchAll(/type="hidden" name="(\w+)" value="(.*?)"/g)].map((match) =>
    match.slice(1),
  );
  expect((await pay(session, { ...Object.fromEntries(hidden), challenge: "complete" })).amount_total).toBe(
    1800,
  );
});

test("a form that is wrong says why, and neither saves the address nor spends the code", async () => {
  const code = await local.promotionCode({ percent_off: 25 }, { code: "SPRING", max_redemptions: 1 });
  const session = await open({ ...TAXED, allow_promotion_codes: true });
  const good = { ...CARD, country: "DE", promotion_code: "SPRING" };
  for (const [wrong, message] of [
    [{ country: "" }, /country/],
    [{ country: "US" }, /postal code/],
    [{ tax_id: "DE12" }, /eu_vat/],
    [{ promotion_code: "WINTER" }, /code is invalid/],
    [{ card: "4000 0000 0000 0002" }, /declined/],
  ])
    expect(await refusal(session, { ...good, ...wrong })).toMatch(message);
  expect((await local.stripe.customers.retrieve(session.customer)).address).toBeNull();
  expect(await refusal(await open(), good)).toMatch(/takes no promotion code/);

  const late = await open({ discounts: [{ promotion_code: code.id }] });
  await pay(session, good);
  expect(await refusal(late, CARD)).toMatch(/cannot be redeemed/);
});

test("with everything off, a subscription takes no card only if told so, and an order has no payment", async () => {
  const { id } = await local.promotionCode({ percent_off: 100, duration: "forever" });
  const discounts = [{ promotion_code: id }];
  expect(await refusal(await open({ discounts }), {})).toBeDefined();
  expect(await pay(await open({ discounts, payment_method_collection: "if_required" }), {})).toMatchObject({
    subscription: { status: "active", default_payment_method: null },
  });
  expect(await pay(await open({ discounts, ...ONCE }), {})).toMatchObject({
    payment_status: "no_payment_required",
    payment_intent: null,
    invoice: { status: "paid", subtotal: 2000, total: 0, payments: { data: [] } },
  });
});

test("an order paid by bank debit has its invoice once the money arrives, and leaves credit alone", async () => {
  const { checkout, customers, invoices, refunds } = local.stripe;
  const session = await open({ ...TAXED, ...ONCE });
  await customers.update(session.customer, { balance: -500 });
  const paid = await pay(session, { card: "000123456789", country: "DE" });
  expect(paid).toMatchObject({ payment_status: "unpaid", invoice: null });

  await local.moveTo("2027-04-06T00:00:00Z");
  const { invoice } = await checkout.sessions.retrieve(session.id);
  expect((await invoices.list({ customer: session.customer })).data).toMatchObject([
    { id: invoice, amount_paid: 2380 },
  ]);
  expect((await customers.retrieve(session.customer)).balance).toBe(-500);
  expect((await refunds.create({ payment_intent: paid.payment_intent })).amount).toBe(2380);
});

test("a buyer sees their own currency, and the amounts stay in the seller's", async () => {
  const adaptive = { adaptive_pricing: { enabled: true } };
  expect(await pay(await open(adaptive), { ...CARD, country: "GB" })).toMatchObject({
    amount_total: 2000,
    presentment_details: { presentment_amount: 1765, presentment_currency: "gbp" },
    invoice: { currency: "eur", total: 2000 },
  });
  expect(await pay(await open(adaptive), { ...CARD, country: "FR" })).not.toHaveProperty(
    "presentment_details",
  );
});

test("terms need a URL on the account, and then a tick; only web links in the text are links", async () => {
  const message = "See the [terms](https://example.com/terms), <b>or</b> [this](javascript:alert(1)).";
  const consent = {
    consent_collection: { terms_of_service: "required" },
    custom_text: { terms_of_service_acceptance: { message } },
  };
  await expect(open(consent)).rejects.toMatchObject({ param: "consent_collection[terms_of_service]" });
  await local.behave({ hasTermsUrl: true });
  const session = await open(consent);
  expect(await local.read(session.url)).toContain(
    '<a href="https://example.com/terms">terms</a>, &lt;b&gt;or&lt;/b&gt; [this](',
  );
  expect(await refusal(session, CARD)).toMatch(/terms/);
  expect((await pay(session, { ...CARD, terms: "on" })).consent.terms_of_service).toBe("accepted");
});

test("the portal asks why, if it is set to, and takes no answer too", async () => {
  const cancellation_reason = { enabled: true, options: ["too_expensive", "other"] };
  const configuration = await local.portal({
    features: { subscription_cancel: { enabled: true, cancellation_reason } },
  });
  for (const [answer, saved] of [
    [{ feedback: "too_expensive", comment: "Half would do" }],
    [
      { feedback: "", comment: "" },
      { feedback: null, comment: null },
    ],
  ]) {
    const { id, customer } = await local.subscribe();
    const portal = await local.stripe.billingPortal.sessions.create({
      customer,
      configuration,
      locale: "de",
    });
    expect(await local.read(portal.url)).toContain("Why are you cancelling?");
    expect(await refusal(portal, { action: "cancel", feedback: "unused" })).toMatch(/feedback/);
    await local.submit(portal.url, { action: "cancel", ...answer });
    expect((await local.stripe.subscriptions.retrieve(id)).cancellation_details).toMatchObject(
      saved ?? answer,
    );
  }
});

test("an account with no tax set-up refuses tax, and then collects it step by step as it is set up", async () => {
  const { settings, registrations } = local.stripe.tax;
  const taxOn = async (behavior) =>
    (await pay(await open(TAXED, behavior), { ...CARD, country: "FR" })).total_details.amount_tax;
  await local.behave({ stripeTax: "pending" });
  expect(await settings.retrieve()).toMatchObject({
    status: "pending",
    status_details: { pending: { missing_fields: ["head_office"] } },
  });
  await expect(open(TAXED)).rejects.toMatchObject({ code: "stripe_tax_inactive" });

  await settings.update({ head_office: { address: { country: "DE" } } });
  expect([(await registrations.list()).data, await taxOn("exclusive")]).toEqual([[], 0]);
  await registrations.create({
    country: "DE",
    country_options: { de: { type: "oss_union" } },
    active_from: "now",
  });
  expect(await taxOn("exclusive")).toBe(400);

  await expect(open(TAXED, "unspecified")).rejects.toThrow(/tax_behavior/);
  await settings.update({ defaults: { tax_behavior: "inferred_by_currency" } });
  expect(await taxOn("unspecified")).toBe(333);
});

test("a code expires by the clock, and a code that leaves a few cents to pay is refused", async () => {
  const { id } = await local.promotionCode({ percent_off: 99 }, { expires_at: second("2027-04-02") });
  const discounts = [{ promotion_code: id }];
  await expect(open({ ...ONCE, discounts })).rejects.toMatchObject({ code: "amount_too_small" });
  await local.moveTo("2027-04-02T00:00:00Z");
  expect((await local.stripe.promotionCodes.list({ active: false })).data).toMatchObject([
    { id, active: false },
  ]);
  await expect(open({ discounts })).rejects.toMatchObject({ param: "discounts[0][promotion_code]" });
});
