import { expect, test } from "vitest";
import { second, unique, useStripe } from "./harness";
import { metering } from "./usage";

const account = useStripe();
const { use, total, withUsage } = metering(account);

test("a meter adds events up, takes a negative one off, and refuses a repeated identifier", async () => {
  const { meter } = await account.meteredPrice();
  const customer = account.deleteLater(await account.stripe.customers.create());
  const hourAgo = Math.floor(Date.now() / 60_000) * 60 - 3_600;
  const first = { identifier: unique(), timestamp: hourAgo };
  await use(meter, customer, 3_000, first);
  await expect(use(meter, customer, 3_000, first)).rejects.toMatchObject({
    type: "StripeInvalidRequestError",
    message: expect.stringMatching(/already exists/i),
  });
  await use(meter, customer, -1_000, { timestamp: hourAgo });
  await account.eventually(() => total(meter, customer, hourAgo, hourAgo + 60)).toBe(2_000);
});

test("an event's name has one active meter", async () => {
  const { event_name, display_name, default_aggregation } = (await account.meteredPrice()).meter;
  const twin = { event_name, display_name, default_aggregation };
  await expect(account.stripe.billing.meters.create(twin)).rejects.toMatchObject({ statusCode: 400 });
});

test.each([
  ["month", 2400],
  ["year", 400],
])("beside a plan by the %s, usage is billed after its month, by started block", async (interval, amount) => {
  const { id, price, invoices } = await withUsage(interval);
  await account.moveTo("2027-05-02T00:00:00Z");
  expect(await invoices()).toEqual([amount]);
  const { lines } = (await account.readSubscription(id)).latest_invoice;
  expect(lines.data.find(({ pricing }) => pricing.price_details.price === price)).toMatchObject({
    amount: 400,
    period: { end: second("2027-05-01") },
  });
});

test("cancelling at once without invoice_now bills no usage", async () => {
  const { id, invoices } = await withUsage("month");
  await account.stripe.subscriptions.cancel(id);
  await account.moveTo("2027-05-02T00:00:00Z");
  expect(await invoices()).toEqual([]);
});

test("usage that is sent late, and counted in the background, is billed while its invoice is a draft", async () => {
  const { customer, meter, usageBilled } = await withUsage("month");
  await account.behave({ meterLagSeconds: 60 });
  await account.moveTo("2027-05-01T00:10:00Z");
  await use(meter, customer, 1_000, { timestamp: second("2027-04-30") });
  await account.moveTo("2027-05-01T00:20:00Z");
  await account
    .eventually(() => total(meter, customer, second("2027-04-01"), second("2027-05-01")))
    .toBe(2_500);
  await account.moveTo("2027-05-02T00:00:00Z");
  expect(await usageBilled()).toBe(600);
});

test("the usage on a pending update that expires is never billed", async () => {
  const { id, item, customer, usageBilled } = await withUsage("month");
  await account.switchCard(customer, "pm_card_chargeCustomerFail");
  await account.update(id, {
    items: [{ id: item, price: await account.price(20000, "year") }],
    billing_cycle_anchor: { type: "now" },
    proration_behavior: "always_invoice",
    payment_behavior: "pending_if_incomplete",
  });
  expect(await usageBilled()).toBe(400);
  await account.moveTo("2027-04-12T00:00:00Z");
  await account.switchCard(customer, "pm_card_visa");
  await account.moveTo("2027-05-02T00:00:00Z");
  expect([(await account.readSubscription(id)).latest_invoice.amount_paid, await usageBilled()]).toEqual([
    2000, 0,
  ]);
});

test("a yearly subscription in classic mode takes monthly usage only once it is migrated", async () => {
  const { price } = await account.meteredPrice();
  const items = [{ price: await account.price(2000, "year") }];
  const { id, latest_invoice } = await account.subscribe({ items, billing_mode: { type: "classic" } });
  const add = () => account.update(id, { items: [{ price }], proration_behavior: "none" });
  await expect(add()).rejects.toMatchObject({ statusCode: 400 });
  const migrated = await account.stripe.subscriptions.migrate(id, { billing_mode: { type: "flexible" } });
  expect(migrated).toMatchObject({ billing_mode: { type: "flexible" }, latest_invoice });
  expect((await add()).items.data).toHaveLength(2);
});
