import { expect, test } from "vitest";
import { HALF_WAY, useStripe } from "./harness";

const account = useStripe();
const { readSubscription: read, update } = account;

const pending = async (customer) =>
  (await account.stripe.invoiceItems.list({ customer, pending: true })).data;
const sum = (items) => items.reduce((total, { amount }) => total + amount, 0);

/** Two seats at $20, one of which is given up half way. That leaves $10 of credit for the next invoice. */
async function afterLeaver() {
  const subscription = await account.subscribe({
    items: [{ price: await account.price(2000), quantity: 2 }],
  });
  await account.moveTo(HALF_WAY);
  await update(subscription.id, { items: [{ id: subscription.item, quantity: 1 }] });
  expect(sum(await pending(subscription.customer))).toBe(-1000);
  return subscription;
}

test.each([
  ["allow_incomplete", 500, 0],
  ["pending_if_incomplete", 1500, -1000],
])(
  "a preview has the pending credit; with %s the update charges %i and leaves %i",
  async (payment_behavior, charged, left) => {
    const { id, item, customer } = await afterLeaver();
    const waiting = (await pending(customer)).map((each) => each.id);
    const change = {
      items: [{ id: item, price: await account.price(5000) }],
      proration_behavior: "always_invoice",
    };
    const preview = await account.stripe.invoices.createPreview({
      subscription: id,
      subscription_details: change,
    });
    expect(preview.total).toBe(500);
    expect(preview.lines.data.map(({ parent }) => parent.subscription_item_details.invoice_item)).toEqual(
      expect.arrayContaining(waiting),
    );

    expect((await update(id, { ...change, payment_behavior })).latest_invoice.amount_paid).toBe(charged);
    expect(sum(await pending(customer))).toBe(left);
    await account.moveTo("2027-05-02T00:00:00Z");
    expect((await read(id)).latest_invoice.total).toBe(5000 + left);
  },
);

test("an item added to a subscription is on its next invoice, once", async () => {
  const { id, customer } = await account.subscribe();
  const item = { amount: 250, currency: "usd", description: "Extra", metadata: { order: "17" } };
  await account.stripe.invoiceItems.create({ customer, subscription: id, ...item });
  expect(await pending(customer)).toMatchObject([item]);
  await account.moveTo("2027-05-02T00:00:00Z");
  expect([(await read(id)).latest_invoice.amount_paid, await pending(customer)]).toEqual([2250, []]);
});

test("an invoice of its own charges the saved card for its one item, and once paid cannot be voided", async () => {
  const { invoiceItems, invoices } = account.stripe;
  const { customer } = await afterLeaver();
  const metadata = { order: "17" };
  const { id } = await invoices.create({
    customer,
    auto_advance: false,
    pending_invoice_items_behavior: "exclude",
    metadata,
  });
  await invoiceItems.create({ customer, invoice: id, amount: 250, currency: "usd" });
  expect(await invoices.finalizeInvoice(id)).toMatchObject({ status: "open", amount_due: 250 });
  expect(await invoices.pay(id)).toMatchObject({ status: "paid", amount_paid: 250, parent: null, metadata });
  await expect(invoices.voidInvoice(id)).rejects.toMatchObject({ statusCode: 400 });
});

test("cancelling at once removes pending prorations, and other items can get an invoice of their own", async () => {
  const { invoiceItems, invoices, subscriptions } = account.stripe;
  const { id, customer } = await afterLeaver();
  await invoiceItems.create({ customer, amount: 250, currency: "usd" });
  await subscriptions.cancel(id);
  expect(await pending(customer)).toMatchObject([{ amount: 250 }]);

  const invoice = await invoices.create({
    customer,
    pending_invoice_items_behavior: "include",
    auto_advance: true,
  });
  await account.moveTo("2027-04-17T00:00:00Z");
  expect(await invoices.retrieve(invoice.id)).toMatchObject({
    parent: null,
    status: "paid",
    amount_paid: 250,
  });
});
