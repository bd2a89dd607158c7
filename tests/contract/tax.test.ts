import { expect, test } from "vitest";
import { HALF_WAY, months, useStripe } from "./harness";
import { question, yesOrNo } from "./question";

// Stripe Tax. Against Stripe, the tests of amounts need a sandbox that collects VAT in Germany from another EU country.

const account = useStripe();
const { readSubscription: read, renewals, schedule, update, upgrade } = account;

const ON = { automatic_tax: { enabled: true } };
const MAY = "2027-05-02T00:00:00Z";
const NO_LOCATION = { code: "customer_tax_location_invalid" };
const NO_ADDRESS = { address: "", tax: { validate_location: "deferred" } };

const euros = (amount, tax_behavior = "exclusive") =>
  account.price(amount, "month", { currency: "eur", tax_behavior });

async function german(more = {}) {
  const id = await account.customer("pm_card_visa", { address: { country: "DE" }, ...more });
  const { tax } = await account.stripe.customers.retrieve(id, { expand: ["tax"] });
  await account.setUp(() =>
    expect(tax.automatic_tax, "Stripe Tax has no registration for Germany").toBe("supported"),
  );
  return id;
}

/** A German customer on €20 a month, plus tax. */
const subscribe = async (more = ON) =>
  account.subscribe({
    customer: more.customer ?? (await german()),
    items: [{ price: await euros(2000) }],
    ...more,
  });

test("the tax settings are active with a head office, and list their registrations", async () => {
  const { settings, registrations } = account.stripe.tax;
  await german();
  expect(await settings.retrieve()).toMatchObject({
    status: "active",
    head_office: { address: { country: expect.any(String) } },
  });
  expect((await registrations.list({ status: "active" })).data[0]).toMatchObject({ status: "active" });
});

test.each([
  ["exclusive", {}, 285, 1785, "standard_rated"],
  ["inclusive", {}, 239, 1500, "standard_rated"],
  ["exclusive", { tax_id_data: [{ type: "eu_vat", value: "DE123456789" }] }, 0, 1500, "reverse_charge"],
  ["exclusive", { tax_exempt: "exempt" }, 0, 1500, "customer_exempt"],
])(
  "an %s price is taxed after its discount, for a customer with %j",
  async (tax_behavior, buyer, amount, total, taxability_reason) => {
    const { id } = await subscribe({
      ...ON,
      customer: await german(buyer),
      items: [{ price: await euros(2000, tax_behavior) }],
      discounts: [{ promotion_code: (await account.promotionCode({ percent_off: 25 })).id }],
    });
    const taxes = [{ amount, tax_behavior, taxability_reason }];
    expect((await read(id)).latest_invoice).toMatchObject({
      subtotal: 2000,
      total,
      total_excluding_tax: total - amount,
      total_taxes: taxes,
      lines: { data: [{ amount: 2000, taxes }] },
    });
  },
);

test("there is no tax where the account is not registered", async () => {
  const { id } = await subscribe({
    ...ON,
    customer: await account.customer("pm_card_visa", { address: { country: "NZ" } }),
  });
  expect((await read(id)).latest_invoice).toMatchObject({
    total: 2000,
    total_taxes: [{ amount: 0, taxability_reason: "not_collecting" }],
  });
});

test("a VAT ID of the wrong form is refused", async () => {
  const adding = account.stripe.customers.createTaxId(await account.customer(), {
    type: "eu_vat",
    value: "DE12",
  });
  await expect(adding).rejects.toMatchObject({ code: "tax_id_invalid" });
});

test("a price's tax behaviour can be set once", async () => {
  const { prices } = account.stripe;
  const id = await euros(2000, "unspecified");
  expect((await prices.update(id, { tax_behavior: "inclusive" })).tax_behavior).toBe("inclusive");
  await expect(prices.update(id, { tax_behavior: "exclusive" })).rejects.toMatchObject({ statusCode: 400 });
});

test("an upgrade taxes the new price, gives back the tax on the old, and costs what its preview said", async () => {
  const subscription = await subscribe();
  await account.moveTo(HALF_WAY);
  const { latest_invoice, preview } = await upgrade(subscription, await euros(5000));
  expect([preview.total, latest_invoice.total]).toEqual([1785, 1785]);
  expect(latest_invoice.lines.data).toMatchObject([
    { amount: -1000, taxes: [{ amount: -190 }] },
    { amount: 2500, taxes: [{ amount: 475 }] },
  ]);
});

test("turning tax on can be previewed, charges nothing now, and taxes the renewals", async () => {
  const subscription = await subscribe({});
  const preview = await account.stripe.invoices.createPreview({ subscription: subscription.id, ...ON });
  expect([preview.total, (await read(subscription.id)).automatic_tax.enabled]).toEqual([2380, false]);
  expect((await update(subscription.id, ON)).latest_invoice.id).toBe(subscription.latest_invoice);
  expect(await renewals(subscription)).toEqual([2380, 2380, 2380, 2380]);
});

test("a credit for time that was paid without tax gives no tax back", async () => {
  const subscription = await subscribe({});
  await update(subscription.id, ON);
  await account.moveTo(HALF_WAY);
  expect((await upgrade(subscription, await euros(5000))).latest_invoice.total).toBe(2975 - 1000);
});

test("a preview shows the next phase's price, with its tax", async () => {
  const subscription = await subscribe();
  const cheaper = [{ price: await euros(1000) }];
  await schedule(subscription, [
    { ...ON, duration: months(1) },
    { ...ON, items: cheaper },
  ]);
  expect((await account.stripe.invoices.createPreview({ subscription: subscription.id })).total).toBe(1190);
  expect(await renewals(subscription)).toEqual([1190, 1190, 1190, 1190]);
});

test("tax cannot be turned on for a customer with no address, and the preview says so", async () => {
  const { customers, invoices } = account.stripe;
  const { id, customer } = await subscribe({ customer: await account.customer("pm_card_visa") });
  expect((await customers.retrieve(customer, { expand: ["tax"] })).tax.automatic_tax).toBe(
    "unrecognized_location",
  );
  await expect(update(id, ON)).rejects.toMatchObject(NO_LOCATION);
  expect((await invoices.createPreview({ subscription: id, ...ON })).automatic_tax.status).toBe(
    "requires_location_inputs",
  );
});

test("a pending update takes no tax setting", async () => {
  const { id } = await subscribe();
  await expect(update(id, { ...ON, payment_behavior: "pending_if_incomplete" })).rejects.toMatchObject({
    statusCode: 400,
  });
});

test("a taxed subscriber's address can be removed only on purpose", async () => {
  const { customer } = await subscribe();
  await expect(account.stripe.customers.update(customer, { address: "" })).rejects.toMatchObject(NO_LOCATION);
  expect((await account.stripe.customers.update(customer, NO_ADDRESS)).address).toBeNull();
});

test("a one-off invoice taxes its item, is not finalised without an address, and is credited with tax", async () => {
  const { creditNotes, customers, invoiceItems, invoices } = account.stripe;
  const customer = await german();
  const item = {
    customer,
    amount: 1000,
    currency: "eur",
    tax_behavior: "exclusive",
    tax_code: "txcd_10103001",
  };
  await invoiceItems.create(item);
  const { id } = await invoices.create({ customer, ...ON, pending_invoice_items_behavior: "include" });
  await customers.update(customer, NO_ADDRESS);
  await expect(invoices.finalizeInvoice(id)).rejects.toMatchObject(NO_LOCATION);
  await customers.update(customer, { address: { country: "DE" } });
  expect(await invoices.finalizeInvoice(id)).toMatchObject({ amount_due: 1190, total_excluding_tax: 1000 });
  expect(await creditNotes.create({ invoice: id, amount: 595 })).toMatchObject({
    total: 595,
    total_excluding_tax: 500,
  });
});

test("Checkout taxes an existing customer only if it may save their address, and their name with a VAT ID", async () => {
  const line_items = [{ price: await euros(2000), quantity: 1 }];
  const order = {
    ...ON,
    mode: "subscription",
    line_items,
    customer: account.deleteLater(await account.stripe.customers.create()),
  };
  const withId = { ...order, tax_id_collection: { enabled: true } };
  await german();
  await expect(account.checkout(order)).rejects.toMatchObject(NO_LOCATION);
  await expect(account.checkout({ ...withId, customer_update: { address: "auto" } })).rejects.toMatchObject({
    param: "customer_update[name]",
  });
  expect(
    await account.checkout({ ...withId, customer_update: { address: "auto", name: "auto" } }),
  ).toMatchObject({
    amount_total: 2000,
    automatic_tax: { status: "requires_location_inputs" },
  });
});

// Stripe's pages on customer locations and on collecting taxes give opposite answers.
question(
  account,
  "Does a renewal with no address turn automatic tax off?",
  yesOrNo("noAddressTurnsTaxOff"),
  async () => {
    const { id, customer } = await subscribe();
    await account.stripe.customers.update(customer, NO_ADDRESS);
    await account.moveTo(MAY);
    const { status, automatic_tax, latest_invoice: invoice } = await read(id);
    expect(status).toBe("active");
    if (automatic_tax.enabled) {
      expect(invoice).toMatchObject({ status: "draft", last_finalization_error: NO_LOCATION });
      await account
        .eventually(() => account.eventsAbout(invoice.id, "invoice.finalization_failed"))
        .not.toEqual([]);
      return "no";
    }
    expect(automatic_tax.disabled_reason).toBe("requires_location_inputs");
    expect(invoice).toMatchObject({
      status: "paid",
      total: 2000,
      automatic_tax: { disabled_reason: "finalization_requires_location_inputs" },
    });
    return "yes";
  },
);
