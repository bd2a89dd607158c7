import { expect, test } from "vitest";
import { months, second, useStripe } from "./harness";

// Discounts, tax and fixed terms that a founder sets in Stripe, and what a schedule does to them.

const account = useStripe();
const { readSubscription: read, renewals, schedule, update } = account;

const HALF_OFF_FOR_3_MONTHS = { percent_off: 50, duration: "repeating", duration_in_months: 3 };

async function coupon(terms) {
  const { coupons } = account.stripe;
  const { id } = await coupons.create(terms);
  account.later(() => coupons.del(id));
  return { coupon: id };
}

async function vat() {
  const { taxRates } = account.stripe;
  const { id } = await taxRates.create({ display_name: "VAT", percentage: 20, inclusive: false });
  account.later(() => taxRates.update(id, { active: false }));
  return id;
}

test("a schedule is made with no metadata, and takes it in an update", async () => {
  const { subscriptionSchedules: schedules } = account.stripe;
  const [{ id }, metadata] = [await account.subscribe(), { made_by: "a test" }];
  await expect(schedules.create({ from_subscription: id, metadata })).rejects.toMatchObject({
    statusCode: 400,
  });
  const made = await schedules.create({ from_subscription: id });
  expect(made.metadata).toEqual({});
  expect((await schedules.update(made.id, { metadata })).metadata).toEqual(metadata);
});

test.each([
  ["ends with its phase", async () => {}, [1000, 1000, 2000, 2000]],
  [
    "still ends after the subscription's own quantity is changed",
    (_, { id, item }) => update(id, { items: [{ id: item, quantity: 3 }], proration_behavior: "none" }),
    [3000, 3000, 2000, 2000],
  ],
  [
    "lasts for ever once the schedule is released",
    (id) => account.stripe.subscriptionSchedules.release(id),
    [1000, 1000, 1000, 1000],
  ],
])("a discount for three months by schedule %s", async (_, act, totals) => {
  const subscription = await account.subscribe();
  const discounts = [await coupon({ percent_off: 50, duration: "forever" })];
  const { id } = await schedule(subscription, [{ duration: months(3), discounts }, { duration: months(1) }]);
  await act(id, subscription);
  expect(await renewals(subscription)).toEqual(totals);
});

test("a fixed term renews until its end, and is then cancelled", async () => {
  const subscription = await account.subscribe();
  await schedule(subscription, [{ duration: months(3) }], { end_behavior: "cancel" });
  expect((await read(subscription.id)).cancel_at).toBe(second("2027-07-01"));
  expect(await renewals(subscription)).toEqual([2000, 2000]);
  expect((await read(subscription.id)).status).toBe("canceled");
});

async function withItemTerms() {
  const subscription = await account.subscribe();
  const [half, tax_rates] = [await coupon(HALF_OFF_FOR_3_MONTHS), [await vat()]];
  const { items } = await update(subscription.id, {
    items: [{ id: subscription.item, discounts: [half], tax_rates }],
    proration_behavior: "none",
  });
  return { ...subscription, half, tax_rates, discount: items.data[0].discounts[0] };
}

test.each([
  ["leaves them out loses an item's discount and tax", () => ({}), [2000, 2000, 2000, 2000]],
  [
    "names the discount keeps its end",
    ({ discount, tax_rates }) => ({ discounts: [{ discount }], tax_rates }),
    [1200, 1200, 2400, 2400],
  ],
  [
    "names the coupon starts the discount again",
    ({ half, tax_rates }) => ({ discounts: [half], tax_rates }),
    [1200, 1200, 1200, 2400],
  ],
])("a phase that %s", async (_, terms, totals) => {
  const subscription = await withItemTerms();
  const { price, discount, tax_rates } = subscription;
  await schedule(subscription, [
    { duration: months(1), items: [{ price, discounts: [{ discount }], tax_rates }] },
    { duration: months(1), items: [{ price, ...terms(subscription) }] },
  ]);
  expect(await renewals(subscription)).toEqual(totals);
});

test("a phase unsets the subscription's discount, default tax and description if it leaves them out", async () => {
  const subscription = await account.subscribe();
  const discounts = [await coupon(HALF_OFF_FOR_3_MONTHS)];
  await update(subscription.id, { discounts, default_tax_rates: [await vat()], description: "For Acme" });
  expect((await account.stripe.invoices.createPreview({ subscription: subscription.id })).total).toBe(1200);
  await schedule(subscription, [{ duration: months(1) }]);
  expect(await read(subscription.id)).toMatchObject({
    discounts: [],
    default_tax_rates: [],
    description: null,
  });
});

async function taxedAutomatically() {
  const customer = await account.customer("pm_card_visa", {
    address: { country: "US", postal_code: "94103" },
  });
  const items = [{ price: await account.price(2000, "month", { tax_behavior: "exclusive" }) }];
  return account.subscribe({ customer, items, automatic_tax: { enabled: true } });
}

test.each([
  ["stays on in a phase that repeats it", { automatic_tax: { enabled: true } }, true],
  ["is turned off by a phase that leaves it out", {}, false],
])("automatic tax %s", async (_, terms, enabled) => {
  const subscription = await taxedAutomatically();
  await schedule(subscription, [{ duration: months(1), automatic_tax: { enabled: true } }, terms]);
  await account.moveTo("2027-05-02T00:00:00Z");
  expect((await read(subscription.id)).automatic_tax).toMatchObject({ enabled });
});

test("automatic tax is refused beside a tax rate", async () => {
  const [{ id }, rate] = [await taxedAutomatically(), await vat()];
  await expect(update(id, { default_tax_rates: [rate] })).rejects.toMatchObject({ statusCode: 400 });
});

test("a proration is net of its discount, and has tax on top", async () => {
  const { id, item } = await withItemTerms();
  await account.moveTo("2027-05-16T12:00:00Z");
  const { latest_invoice } = await update(id, {
    items: [{ id: item, quantity: 2 }],
    proration_behavior: "always_invoice",
  });
  expect(latest_invoice).toMatchObject({ total_excluding_tax: 500, total: 600 });
  expect(latest_invoice.lines.data).toMatchObject([
    { amount: -500, taxes: [{ amount: -100, tax_behavior: "exclusive" }] },
    { amount: 1000, taxes: [{ amount: 200, tax_behavior: "exclusive" }] },
  ]);
});
