import { expect, test } from "vitest";
import { HALF_WAY, second, useStripe } from "./harness";

const account = useStripe();
const { readSubscription: read, update, pricesOf } = account;

/** As lib/billing/changes/upgrade.ts does it: a preview, then the same change, held until it is paid. */
async function upgrade(id, more) {
  const change = { proration_behavior: "always_invoice", ...more };
  const preview = await account.stripe.invoices.createPreview({
    subscription: id,
    subscription_details: change,
  });
  const changed = await update(id, { ...change, payment_behavior: "pending_if_incomplete" });
  expect(changed.latest_invoice.amount_due).toBe(preview.amount_due);
  return changed;
}

test("an upgrade half way costs half the difference, as its preview said", async () => {
  const { id, item } = await account.subscribe();
  await account.moveTo(HALF_WAY);
  const items = [{ id: item, price: await account.price(5000) }];
  const change = { items, proration_behavior: "always_invoice", proration_date: second(HALF_WAY) };
  const preview = await account.stripe.invoices.createPreview({
    subscription: id,
    subscription_details: change,
  });
  expect(preview.lines.data.map(({ amount }) => amount)).toEqual([-1000, 2500]);
  expect((await account.stripe.invoices.list({ subscription: id })).data).toHaveLength(1);

  await account.moveTo("2027-04-17T00:00:00Z");
  expect((await update(id, change)).latest_invoice).toMatchObject({ status: "paid", amount_paid: 1500 });
});

test("by default a proration waits for the renewal, and an item with no id is added", async () => {
  const { id } = await account.subscribe();
  await account.moveTo(HALF_WAY);
  await update(id, { items: [{ price: await account.price(500), quantity: 2 }] });
  expect((await account.stripe.invoices.createPreview({ subscription: id })).total).toBe(3500);
  await account.moveTo("2027-05-02T00:00:00Z");
  expect((await read(id)).latest_invoice.amount_paid).toBe(3500);
});

test("a move to yearly starts a year today, less the unused half month", async () => {
  const { id, item } = await account.subscribe();
  await account.moveTo(HALF_WAY);
  const items = [{ id: item, price: await account.price(20000, "year"), quantity: 1 }];
  expect(await upgrade(id, { items, billing_cycle_anchor: { type: "now" } })).toMatchObject({
    billing_cycle_anchor: second(HALF_WAY),
    items: { data: [{ current_period_end: second("2028-04-16") }] },
    latest_invoice: { status: "paid", amount_paid: 19000 },
  });
});

test("an upgrade that ends a trial is paid in full", async () => {
  const { id, item } = await account.subscribe({ trial_period_days: 30 });
  await account.moveTo(HALF_WAY);
  const items = [{ id: item, price: await account.price(5000), quantity: 1 }];
  expect(await upgrade(id, { items, trial_end: "now" })).toMatchObject({
    status: "active",
    trial_end: second(HALF_WAY),
    items: { data: [{ current_period_end: second("2027-05-16") }] },
    latest_invoice: { amount_paid: 5000 },
  });
});

test("an add-on joins a plan whose price has been archived, and only it is charged", async () => {
  const { id, item, price } = await account.subscribe();
  await account.stripe.prices.update(price, { active: false });
  await account.moveTo(HALF_WAY);
  const items = [
    { id: item, quantity: 1 },
    { price: await account.price(500), quantity: 2 },
  ];
  const { latest_invoice } = await upgrade(id, { items, proration_date: second(HALF_WAY) });
  expect(latest_invoice.amount_paid).toBe(500);
});

test("a preview takes no proration date without proration", async () => {
  const { id, item } = await account.subscribe();
  const items = [{ id: item, quantity: 2 }];
  const subscription_details = { items, proration_behavior: "none", proration_date: second("2027-04-01") };
  await expect(
    account.stripe.invoices.createPreview({ subscription: id, subscription_details }),
  ).rejects.toMatchObject({ statusCode: 400 });
});

async function declinedUpgrade() {
  const subscription = await account.subscribe();
  await account.switchCard(subscription.customer, "pm_card_chargeCustomerFail");
  const dearer = await account.price(5000);
  const held = await upgrade(subscription.id, {
    items: [{ id: subscription.item, price: dearer, quantity: 1 }],
  });
  expect(held).toMatchObject({
    status: "active",
    pending_update: { expires_at: second("2027-04-01T23:00:00Z") },
    latest_invoice: { status: "open" },
  });
  expect(await pricesOf(subscription.id)).toEqual([subscription.price]);
  return { ...subscription, dearer, invoice: held.latest_invoice };
}

test("a declined upgrade applies when its invoice is paid", async () => {
  const { id, customer, dearer, invoice } = await declinedUpgrade();
  await account.switchCard(customer, "pm_card_visa");
  await account.stripe.invoices.pay(invoice.id);
  await account.eventually(() => pricesOf(id)).toEqual([dearer]);
});

test.each([
  ["a day passes", () => account.moveTo("2027-04-02T00:00:00Z")],
  ["its invoice is voided", ({ id }) => account.stripe.invoices.voidInvoice(id)],
])("a declined upgrade is dropped when %s", async (_, drop) => {
  const { id, price, invoice } = await declinedUpgrade();
  await drop(invoice);
  await account
    .eventually(() => read(id))
    .toMatchObject({ status: "active", pending_update: null, latest_invoice: { status: "void" } });
  expect(await pricesOf(id)).toEqual([price]);
});

test("a pending update cannot delete an item, but can empty it", async () => {
  const { id } = await account.subscribe();
  const price = await account.price(500);
  const { items } = await update(id, { items: [{ price }], proration_behavior: "none" });
  const item = items.data.find((each) => each.price.id === price).id;
  const pending = { payment_behavior: "pending_if_incomplete", proration_behavior: "always_invoice" };
  await expect(update(id, { ...pending, items: [{ id: item, deleted: true }] })).rejects.toMatchObject({
    statusCode: 400,
  });
  const emptied = await update(id, { ...pending, items: [{ id: item, quantity: 0 }] });
  expect(emptied.items.data.find((each) => each.id === item).quantity).toBe(0);
});
