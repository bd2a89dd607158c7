import { expect, test } from "vitest";
import { HALF_WAY, second, useStripe } from "./harness";

const account = useStripe();
const { readSubscription: read, update, intentOf } = account;

async function cancelledWhileOverdue() {
  const { id, customer } = await account.subscribe();
  await account.switchCard(customer, "pm_card_chargeCustomerFail");
  await account.moveTo("2027-05-01T12:00:00Z");
  await account.stripe.subscriptions.cancel(id);
  const { latest_invoice: invoice } = await read(id);
  expect(invoice).toMatchObject({ status: "open", auto_advance: false });
  await account.switchCard(customer, "pm_card_visa");
  return { id, invoice: invoice.id };
}

test.each([
  ["open", async () => {}],
  ["uncollectible", (invoice) => account.stripe.invoices.markUncollectible(invoice)],
])("a cancelled subscription's %s invoice can be paid, which brings nothing back", async (_, mark) => {
  const { id, invoice } = await cancelledWhileOverdue();
  await mark(invoice);
  await account.stripe.invoices.pay(invoice);
  expect(await read(id)).toMatchObject({
    status: "canceled",
    latest_invoice: { status: "paid", amount_paid: 2000 },
  });
});

test("a void invoice cannot be paid, and its payment is cancelled", async () => {
  const { invoice } = await cancelledWhileOverdue();
  await account.stripe.invoices.voidInvoice(invoice);
  await expect(account.stripe.invoices.pay(invoice)).rejects.toMatchObject({ statusCode: 400 });
  expect((await intentOf(invoice)).status).toBe("canceled");
});

test("a credit note lowers what an open invoice charges, and one for all of it pays it", async () => {
  const { creditNotes, invoices } = account.stripe;
  const { invoice } = await cancelledWhileOverdue();
  await creditNotes.create({ invoice, amount: 500 });
  expect(await invoices.retrieve(invoice)).toMatchObject({
    amount_due: 1500,
    amount_remaining: 1500,
    pre_payment_credit_notes_amount: 500,
  });
  expect((await intentOf(invoice)).amount).toBe(1500);
  await creditNotes.create({ invoice, amount: 1500 });
  expect(await invoices.retrieve(invoice)).toMatchObject({ status: "paid", amount_paid: 0 });
});

test("credit on a customer's balance is listed, and comes off the next invoice", async () => {
  const { customers } = account.stripe;
  const { id, customer } = await account.subscribe();
  const credit = { amount: -500, currency: "usd", metadata: { reason: "goodwill" } };
  await customers.createBalanceTransaction(customer, credit);
  expect((await customers.listBalanceTransactions(customer)).data).toMatchObject([credit]);
  await account.moveTo("2027-05-02T00:00:00Z");
  expect((await read(id)).latest_invoice).toMatchObject({ total: 2000, amount_paid: 1500 });
});

test.each([
  ["none", 0],
  ["create_prorations", -1000],
])("a trial given to a payer with proration %s is `trialing`, and credits %i", async (behavior, total) => {
  const { id } = await account.subscribe();
  await account.moveTo(HALF_WAY);
  const trial_end = second("2027-06-01");
  expect(await update(id, { trial_end, proration_behavior: behavior })).toMatchObject({
    status: "trialing",
    trial_start: second(HALF_WAY),
    billing_cycle_anchor: trial_end,
    items: { data: [{ current_period_start: second(HALF_WAY), current_period_end: trial_end }] },
    latest_invoice: { status: "paid", total },
  });
  await account.moveTo("2027-06-02T00:00:00Z");
  expect(await read(id)).toMatchObject({ status: "active", latest_invoice: { amount_paid: 2000 + total } });
});
