import { expect, test } from "vitest";
import { unique, useStripe } from "./harness";

const account = useStripe();

test.each([
  [{ statusCode: 404, code: "resource_missing" }, ({ customers }) => customers.retrieve("cus_none")],
  [
    { statusCode: 400, code: "resource_missing" },
    ({ subscriptions }) => subscriptions.list({ customer: "cus_none" }),
  ],
  [{ code: "parameter_unknown", param: "nmae" }, ({ customers }) => customers.create({ nmae: "x" })],
  [{ code: "parameter_missing", param: "name" }, ({ products }) => products.create({})],
  [{ type: "StripeAuthenticationError" }, ({ customers }) => customers.list({}, { apiKey: "sk_test_other" })],
])("a mistake comes back as %o", async (error, call) => {
  await expect(call(account.stripe)).rejects.toMatchObject({ type: "StripeInvalidRequestError", ...error });
});

test("an idempotency key replays its first reply, and refuses other parameters", async () => {
  const idempotencyKey = unique();
  const create = (name) => account.stripe.customers.create({ name }, { idempotencyKey });
  const id = account.deleteLater(await create("A"));
  expect((await create("A")).id).toBe(id);
  await expect(create("B")).rejects.toMatchObject({ type: "StripeIdempotencyError" });
});

test("lists come newest first, ten at a time, and page both ways", async () => {
  const { customers } = account.stripe;
  const email = `${unique()}@example.com`;
  const ids = [];
  for (let i = 0; i < 12; i++) ids.unshift(account.deleteLater(await customers.create({ email })));
  const idsOf = (list) => list.map(({ id }) => id);
  expect(await customers.list({ email })).toMatchObject({ has_more: true, data: { length: 10 } });
  expect(idsOf(await customers.list({ email }).autoPagingToArray({ limit: 99 }))).toEqual(ids);
  expect(idsOf((await customers.list({ email, ending_before: ids[5], limit: 2 })).data)).toEqual(
    ids.slice(3, 5),
  );
});

test("a product takes an id of our choosing, once", async () => {
  const { products } = account.stripe;
  const product = { id: unique(), name: "Plan" };
  await expect(products.retrieve(product.id)).rejects.toMatchObject({ code: "resource_missing" });
  await products.create(product);
  account.later(() => products.update(product.id, { active: false }));
  await expect(products.create(product)).rejects.toMatchObject({ code: "resource_already_exists" });
});

test("a lookup key moves only when asked to, and a subscriber's price loses it", async () => {
  const lookup_key = unique();
  const old = await account.price(2000, "month", { lookup_key });
  const { id } = await account.subscribe({ items: [{ price: old }] });
  await expect(account.price(3000, "month", { lookup_key })).rejects.toMatchObject({ param: "lookup_key" });
  const next = await account.price(3000, "month", { lookup_key, transfer_lookup_key: true });
  const { data } = await account.stripe.prices.list({ lookup_keys: [lookup_key], active: true });
  expect(data).toMatchObject([{ id: next, unit_amount: 3000, currency: "usd" }]);
  expect((await account.readSubscription(id)).items.data[0].price).toMatchObject({
    id: old,
    lookup_key: null,
  });
});

test("metadata merges, and ids expand along a path", async () => {
  const { id } = await account.subscribe({ metadata: { a: "1", b: "2" } });
  const expand = ["items.data.price.product"];
  const updated = await account.stripe.subscriptions.update(id, { metadata: { a: "", c: "3" }, expand });
  expect(updated.metadata).toEqual({ b: "2", c: "3" });
  expect(updated.items.data[0].price.product).toMatchObject({ name: "Plan 2000" });
});

test("a cancelled subscription is listed only on request", async () => {
  const { subscriptions } = account.stripe;
  const { id, customer } = await account.subscribe();
  await subscriptions.cancel(id, { invoice_now: false });
  expect((await subscriptions.list({ customer })).data).toEqual([]);
  const { data } = await subscriptions.list({ customer, status: "all", expand: ["data.schedule"] });
  expect(data).toMatchObject([{ id, status: "canceled", schedule: null }]);
});

test("deleting a customer cancels its subscription, and leaves a stub and its invoices", async () => {
  const { customers, invoices } = account.stripe;
  const { id, customer } = await account.subscribe();
  await customers.del(customer);
  expect(await customers.retrieve(customer)).toMatchObject({ id: customer, deleted: true });
  await account.eventually(async () => (await account.readSubscription(id)).status).toBe("canceled");
  expect((await invoices.list({ customer })).data).toHaveLength(1);
  await expect(customers.update(customer, { name: "x" })).rejects.toMatchObject({ code: "resource_missing" });
});
