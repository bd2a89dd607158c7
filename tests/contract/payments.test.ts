import { expect, test } from "vitest";
import { useStripe } from "./harness";

const account = useStripe();
const { readSubscription: read, intentOf, eventsAbout } = account;

const subscribeWith = async (name, more = {}) =>
  account.subscribe({ customer: await account.customer(name), ...more });
const BY_DEBIT = { payment_settings: { payment_method_types: ["card", "us_bank_account"] } };

test("an invoice payment leads from a paid invoice to its charge, and back", async () => {
  const { invoices, invoicePayments } = account.stripe;
  const { customer, latest_invoice: invoice } = await account.subscribe();
  expect(await invoices.retrieve(invoice)).not.toHaveProperty("payments");
  const { payments } = await invoices.retrieve(invoice, { expand: ["payments"] });
  expect(payments.data).toMatchObject([{ status: "paid", amount_paid: 2000, is_default: true }]);

  const intent = await intentOf(invoice);
  expect(intent).toMatchObject({ status: "succeeded", latest_charge: { amount: 2000, customer } });
  const payment = { type: "payment_intent", payment_intent: intent.id };
  expect((await invoicePayments.list({ payment })).data).toMatchObject([{ invoice }]);
});

test("an invoice for nothing has no payment", async () => {
  const { latest_invoice } = await account.subscribe({ trial_period_days: 14 });
  expect(await intentOf(latest_invoice)).toBeUndefined();
});

test("a full refund leaves the invoice paid and the subscription active", async () => {
  const { id, latest_invoice } = await account.subscribe();
  await account.stripe.refunds.create({ payment_intent: (await intentOf(latest_invoice)).id });
  expect((await intentOf(latest_invoice)).latest_charge).toMatchObject({ refunded: true });
  expect(await read(id)).toMatchObject({
    status: "active",
    latest_invoice: { status: "paid", amount_paid: 2000 },
  });
});

test.each([
  ["won", "winning_evidence"],
  ["lost", "losing_evidence"],
])("a dispute that is %s leaves the invoice paid and the subscription active", async (status, words) => {
  const { disputes } = account.stripe;
  const { id, latest_invoice } = await subscribeWith("pm_card_createDispute");
  const payment_intent = (await intentOf(latest_invoice)).id;
  const found = async () => (await disputes.list({ payment_intent })).data;
  await account.eventually(found).toMatchObject([{ status: "needs_response", amount: 2000 }]);
  await disputes.update((await found())[0].id, { evidence: { uncategorized_text: words } });
  await account.eventually(found).toMatchObject([{ status }]);
  expect(await read(id)).toMatchObject({ status: "active", latest_invoice: { status: "paid" } });
});

test("a subscription is active while its first debit is processing, and the invoice cannot be voided", async () => {
  const { status, latest_invoice } = await subscribeWith("pm_usBankAccount_processing", BY_DEBIT);
  const { invoices } = account.stripe;
  expect(status).toBe("active");
  expect((await invoices.retrieve(latest_invoice)).status).toBe("open");
  expect((await intentOf(latest_invoice)).status).toBe("processing");
  await expect(invoices.voidInvoice(latest_invoice)).rejects.toMatchObject({ statusCode: 400 });
});

test.each([
  ["pm_usBankAccount_success", "paid"],
  ["pm_usBankAccount_insufficientFunds", "void"],
])("a first debit from %s leaves the invoice %s and the subscription active", async (name, status) => {
  const { id } = await subscribeWith(name, BY_DEBIT);
  await account.moveTo("2027-04-08T00:00:00Z");
  await account.eventually(() => read(id)).toMatchObject({ status: "active", latest_invoice: { status } });
});

test("a renewal's debit that fails makes the subscription past due", async () => {
  const { id, customer } = await account.subscribe(BY_DEBIT);
  await account.switchCard(customer, "pm_usBankAccount_insufficientFunds");
  await account.moveTo("2027-05-06T00:00:00Z");
  await account
    .eventually(() => read(id))
    .toMatchObject({ status: "past_due", latest_invoice: { status: "open" } });
});

test("a renewal that needs 3-D Secure is past due, and its payment waits for the customer", async () => {
  const { id, customer } = await account.subscribe();
  await account.switchCard(customer, "pm_card_authenticationRequired");
  await account.moveTo("2027-05-01T12:00:00Z");
  const { status, latest_invoice: invoice } = await read(id);
  expect([status, invoice.status]).toEqual(["past_due", "open"]);
  expect((await intentOf(invoice.id)).status).toBe("requires_action");
  await account
    .eventually(async () => (await eventsAbout(invoice.id, "invoice.payment_*")).sort())
    .toEqual(["invoice.payment_action_required", "invoice.payment_failed"]);
  await expect(account.stripe.invoices.pay(invoice.id)).rejects.toMatchObject({
    statusCode: 402,
    code: "invoice_payment_intent_requires_action",
  });
});

const upgradeOf = async ({ item }) => ({
  items: [{ id: item, price: await account.price(5000) }],
  proration_behavior: "always_invoice",
});

test("an upgrade by bank debit cannot be a pending update, and otherwise applies before it is paid", async () => {
  const subscription = await account.subscribe(BY_DEBIT);
  await account.switchCard(subscription.customer, "pm_usBankAccount_processing");
  const change = await upgradeOf(subscription);
  const upgrade = (payment_behavior) => account.update(subscription.id, { ...change, payment_behavior });
  await expect(upgrade("pending_if_incomplete")).rejects.toMatchObject({ statusCode: 400 });
  expect(await upgrade("allow_incomplete")).toMatchObject({
    status: "active",
    items: { data: [{ price: { unit_amount: 5000 } }] },
    latest_invoice: { status: "open" },
  });
});

test("an upgrade that needs 3-D Secure is held, with a page on which to confirm it", async () => {
  const subscription = await account.subscribe();
  await account.switchCard(subscription.customer, "pm_card_authenticationRequired");
  const change = { ...(await upgradeOf(subscription)), payment_behavior: "pending_if_incomplete" };
  const { status, pending_update, latest_invoice } = await account.update(subscription.id, change);
  expect([status, pending_update]).toEqual([
    "active",
    expect.objectContaining({ expires_at: expect.any(Number) }),
  ]);
  const expand = ["payments.data.payment.payment_intent"];
  expect(await account.stripe.invoices.retrieve(latest_invoice.id, { expand })).toMatchObject({
    hosted_invoice_url: expect.stringMatching(/^http/),
    payments: { data: [{ payment: { payment_intent: { status: "requires_action" } } }] },
  });
});
