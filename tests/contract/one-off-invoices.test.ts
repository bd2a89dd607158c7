import { expect, test } from "vitest";
import { useStripe } from "./harness";

// What an automatic top-up relies on.

const account = useStripe();

/** A draft for $10, as the app makes one. */
async function draft(card = "pm_card_visa", balance = 0) {
  const { customers, invoices, invoiceItems } = account.stripe;
  const customer = await account.customer(card, { balance });
  const method = (await customers.retrieve(customer)).invoice_settings.default_payment_method;
  const { id } = await invoices.create({
    customer,
    default_payment_method: method,
    currency: "usd",
    auto_advance: false,
    pending_invoice_items_behavior: "exclude",
    discounts: "",
  });
  const item = await invoiceItems.create({ customer, invoice: id, amount: 1000, currency: "usd" });
  return {
    id,
    customer,
    method,
    item: item.id,
    finalize: () => invoices.finalizeInvoice(id, { auto_advance: false }),
    pay: () => invoices.pay(id, { off_session: true, payment_method: method }),
    balance: async () => (await account.stripe.customers.retrieve(customer)).balance,
  };
}

test("a draft's item is not pending, and it and the draft can be deleted", async () => {
  const { invoices, invoiceItems } = account.stripe;
  const { id, customer, item } = await draft();
  expect((await invoiceItems.list({ customer, pending: true })).data).toEqual([]);
  await invoiceItems.del(item);
  expect((await invoices.retrieve(id)).total).toBe(0);
  await invoices.del(id);
  expect([(await invoices.list({ customer })).data, (await invoiceItems.list({ customer })).data]).toEqual([
    [],
    [],
  ]);
  await expect(invoices.finalizeInvoice(id)).rejects.toMatchObject({ code: "resource_missing" });
});

test.each([
  [-1500, -500],
  [-980, 20],
])(
  "with a balance of %i, finalising pays the invoice with no charge, and leaves %i",
  async (before, after) => {
    const invoice = await draft("pm_card_visa", before);
    expect(await invoice.finalize()).toMatchObject({ status: "paid", total: 1000, amount_paid: 0 });
    expect(await invoice.balance()).toBe(after);
  },
);

test("a debt shows on the draft, is added to what is due, and comes back if the invoice is voided", async () => {
  const invoice = await draft("pm_card_visa", 300);
  expect((await account.stripe.invoices.retrieve(invoice.id)).starting_balance).toBe(300);
  expect(await invoice.finalize()).toMatchObject({ total: 1000, amount_due: 1300 });
  await account.stripe.invoices.voidInvoice(invoice.id);
  expect(await invoice.balance()).toBe(300);
});

test.each(["pm_card_chargeCustomerFail", "pm_card_authenticationRequired"])(
  "%s gives a card error off session, and its invoice is not retried and can be voided",
  async (card) => {
    const { id, finalize, pay } = await draft(card);
    await finalize();
    await expect(pay()).rejects.toMatchObject({ type: "StripeCardError" });
    expect(await account.stripe.invoices.retrieve(id)).toMatchObject({
      status: "open",
      next_payment_attempt: null,
    });
    expect((await account.stripe.invoices.voidInvoice(id)).status).toBe("void");
  },
);

test("a pending bank debit leaves the invoice open, and it cannot be voided", async () => {
  const { id, finalize, pay } = await draft("pm_usBankAccount_processing");
  await finalize();
  expect([(await pay()).status, (await account.intentOf(id)).status]).toEqual(["open", "processing"]);
  await expect(account.stripe.invoices.voidInvoice(id)).rejects.toMatchObject({ statusCode: 400 });
});

test("an invoice takes a bank debit that is its own default, and not the customer's", async () => {
  const { id, customer, method, finalize, pay } = await draft("pm_usBankAccount_processing");
  await account.switchCard(customer, "pm_card_visa");
  expect((await finalize()).default_payment_method).toBe(method);
  await pay();
  expect(await account.intentOf(id)).toMatchObject({ status: "processing", payment_method: method });
});

test("a draft whose item was deleted is paid once it is finalised, with a subtotal of 0", async () => {
  const { item, finalize } = await draft();
  await account.stripe.invoiceItems.del(item);
  expect(await finalize()).toMatchObject({ status: "paid", subtotal: 0 });
});
