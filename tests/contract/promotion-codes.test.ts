import { expect, test } from "vitest";
import { HALF_WAY, months, second, unique, useStripe } from "./harness";
import { question, yesOrNo } from "./question";
import { metering } from "./usage";

const account = useStripe();
const { readSubscription: read, renewals, schedule, update, upgrade } = account;

const HALF = { percent_off: 50, duration: "forever" };
const HALF_ONCE = { percent_off: 50, duration: "once" };
const HALF_FOR_2_MONTHS = { percent_off: 50, duration: "repeating", duration_in_months: 2 };
const REFUSED = { statusCode: 400 };

/** The `discounts` parameter for a new code. */
const withCode = async (terms, more) => ({
  discounts: [{ promotion_code: (await account.promotionCode(terms, more)).id }],
});
const productOf = async (price) => (await account.stripe.prices.retrieve(price)).product;

test("a code is found in any case, and shows its products only when asked", async () => {
  const { coupons, promotionCodes } = account.stripe;
  const [code, products] = [unique(), [await productOf(await account.price(2000))]];
  const { promotion } = await account.promotionCode(
    { ...HALF, name: "Half", applies_to: { products } },
    { code },
  );
  const expand = ["data.promotion.coupon", "data.promotion.coupon.applies_to"];
  expect((await promotionCodes.list({ code: code.toUpperCase(), active: true, expand })).data).toMatchObject([
    { code, promotion: { coupon: { name: "Half", valid: true, applies_to: { products } } } },
  ]);
  expect(await coupons.retrieve(promotion.coupon)).not.toHaveProperty("applies_to");
  await expect(promotionCodes.create({ promotion, code: code.toUpperCase() })).rejects.toMatchObject(REFUSED);
});

test("a spent code is inactive for good, and is refused in an update and its preview", async () => {
  const { invoices, promotionCodes } = account.stripe;
  const { id: promotion_code } = await account.promotionCode(HALF, { max_redemptions: 1 });
  const [first, other, discounts] = [
    await account.subscribe(),
    await account.subscribe(),
    [{ promotion_code }],
  ];
  expect((await invoices.createPreview({ subscription: first.id, discounts })).total).toBe(1000);
  await update(first.id, { discounts });
  expect(await promotionCodes.retrieve(promotion_code)).toMatchObject({ active: false, times_redeemed: 1 });
  await expect(update(other.id, { discounts })).rejects.toMatchObject(REFUSED);
  await expect(invoices.createPreview({ subscription: other.id, discounts })).rejects.toMatchObject(REFUSED);
  await expect(promotionCodes.update(promotion_code, { active: true })).rejects.toMatchObject(REFUSED);
});

test.each([
  ["is for another customer", HALF, async () => ({ customer: await account.customer() }), REFUSED],
  [
    "is for a first order",
    HALF,
    () => ({ restrictions: { first_time_transaction: true } }),
    { code: "promotion_code_customer_not_first_time" },
  ],
  [
    "has a minimum amount, even one that is met",
    HALF,
    () => ({ restrictions: { minimum_amount: 100, minimum_amount_currency: "usd" } }),
    REFUSED,
  ],
  ["takes off another currency", { amount_off: 500, currency: "eur" }, () => ({}), REFUSED],
])("an update refuses a code that %s", async (_, terms, limits, error) => {
  const { id } = await account.subscribe();
  await expect(update(id, await withCode(terms, await limits()))).rejects.toMatchObject(error);
});

test("a discount cannot be joined by its own code", async () => {
  const code = await withCode(HALF);
  const { id, discounts } = await account.subscribe(code);
  await expect(
    update(id, { discounts: [{ discount: discounts[0] }, ...code.discounts] }),
  ).rejects.toMatchObject(REFUSED);
});

test.each([
  [HALF_ONCE, [2000, 2000, 2000, 2000], 0],
  [HALF_FOR_2_MONTHS, [1000, 2000, 2000, 2000], 0],
  [HALF, [1000, 1000, 1000, 1000], 1],
])(
  "a code for %j lowers the first invoice, and stays on the subscription while it lasts",
  async (terms, totals, left) => {
    const subscription = await account.subscribe(await withCode(terms));
    expect((await read(subscription.id)).latest_invoice).toMatchObject({
      subtotal: 2000,
      total: 1000,
      total_discount_amounts: [{ amount: 1000 }],
    });
    expect(await renewals(subscription)).toEqual(totals);
    expect((await read(subscription.id)).discounts).toHaveLength(left);
  },
);

test("a list of subscriptions can show each discount's coupon and end", async () => {
  const { customer } = await account.subscribe(await withCode(HALF_FOR_2_MONTHS));
  const { data } = await account.stripe.subscriptions.list({
    customer,
    expand: ["data.discounts.source.coupon"],
  });
  expect(data[0].discounts).toMatchObject([
    { end: second("2027-06-01"), source: { coupon: HALF_FOR_2_MONTHS } },
  ]);
});

test("an amount off is shared by size, and a product that is not listed has no share", async () => {
  const prices = [await account.price(1000), await account.price(2000), await account.price(4000)];
  const products = [await productOf(prices[0]), await productOf(prices[1])];
  const code = await withCode({ amount_off: 500, currency: "usd", applies_to: { products } });
  const { id } = await account.subscribe({ items: prices.map((price) => ({ price })), ...code });
  const { lines } = (await read(id)).latest_invoice;
  expect(lines.data.map(({ discount_amounts }) => discount_amounts[0]?.amount ?? 0)).toEqual([166, 334, 0]);
});

test.each([
  ["that was there lowers both the credit and the charge", true, [-500, 1250]],
  ["that comes with the upgrade lowers only the charge", false, [-1000, 1250]],
])("a discount %s, inside their amounts", async (_, wasThere, amounts) => {
  const code = await withCode(HALF);
  const subscription = await account.subscribe(wasThere ? code : {});
  await account.moveTo(HALF_WAY);
  const { latest_invoice, preview } = await upgrade(
    subscription,
    await account.price(5000),
    wasThere ? {} : code,
  );
  expect(latest_invoice.lines.data).toMatchObject(amounts.map((amount) => ({ amount, discountable: false })));
  expect(latest_invoice).toMatchObject({
    total: preview.total,
    subtotal: preview.total,
    total_discount_amounts: [{ amount: 0 }],
  });
});

test("a code on a declined upgrade waits with it, and applies when the invoice is paid", async () => {
  const subscription = await account.subscribe();
  await account.switchCard(subscription.customer, "pm_card_chargeCustomerFail");
  const held = await upgrade(subscription, await account.price(5000), await withCode(HALF));
  expect(held).toMatchObject({ discounts: [], pending_update: { discounts: [expect.any(String)] } });
  await account.switchCard(subscription.customer, "pm_card_visa");
  await account.stripe.invoices.pay(held.latest_invoice.id);
  expect((await read(subscription.id)).discounts).toEqual(held.pending_update.discounts);
});

test("a discount also lowers the charge for usage", async () => {
  const { id } = await metering(account).withUsage("month");
  await update(id, await withCode(HALF));
  await account.moveTo("2027-05-02T00:00:00Z");
  const { lines } = (await read(id)).latest_invoice;
  expect(lines.data.find(({ amount }) => amount === 400).discount_amounts).toMatchObject([{ amount: 200 }]);
});

test("a phase that names a discount which has ended by then goes without it", async () => {
  const subscription = await account.subscribe(await withCode(HALF_FOR_2_MONTHS));
  const discounts = [{ discount: subscription.discounts[0] }];
  await schedule(subscription, [{ discounts, duration: months(3) }, { discounts }]);
  expect(await renewals(subscription)).toEqual([1000, 2000, 2000, 2000]);
});

test("Checkout takes a code or a field for one, not both, and a one-time price only in payment mode", async () => {
  const line_items = [{ price: await account.price(2000, "month", { recurring: undefined }), quantity: 1 }];
  const customer = account.deleteLater(await account.stripe.customers.create());
  const order = {
    mode: "payment",
    customer,
    line_items,
    invoice_creation: { enabled: true },
    ...(await withCode(HALF)),
  };
  expect(await account.checkout(order)).toMatchObject({
    amount_subtotal: 2000,
    amount_total: 1000,
    discounts: order.discounts,
    invoice: null,
    total_details: { amount_discount: 1000 },
  });
  await expect(account.checkout({ ...order, allow_promotion_codes: true })).rejects.toMatchObject(REFUSED);
  await expect(account.checkout({ mode: "subscription", line_items })).rejects.toMatchObject(REFUSED);
});

question(
  account,
  "Is a one-time coupon spent on a proration?",
  yesOrNo("onceCouponCoversProration"),
  async () => {
    const subscription = await account.subscribe();
    await account.moveTo(HALF_WAY);
    const { latest_invoice } = await upgrade(
      subscription,
      await account.price(5000),
      await withCode(HALF_ONCE),
    );
    const totals = [latest_invoice.total, (await renewals(subscription))[0]].join();
    return { "250,5000": "yes", "1500,2500": "no" }[totals] ?? totals;
  },
);

question(
  account,
  "Is a one-time coupon spent on a trial's free invoice?",
  yesOrNo("trialSpendsOnceCoupon"),
  async () => {
    const [first] = await renewals(
      await account.subscribe({ trial_period_days: 14, ...(await withCode(HALF_ONCE)) }),
    );
    return { 2000: "yes", 1000: "no" }[first] ?? String(first);
  },
);
