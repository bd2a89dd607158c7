// stripe-release-1.jsonl was written by the stand-in of release 1, and ends on 2027-04-16. Its events are left out.
import { copyFileSync } from "node:fs";
import { beforeEach, expect, test } from "vitest";
import { HALF_WAY, useStandIn } from "./stripe-harness";

const local = useStandIn();
const GOOD_CARD = { card: "4242 4242 4242 4242" };

beforeEach(async () => {
  await local.moveTo(HALF_WAY);
  copyFileSync(new URL("stripe-release-1.jsonl", import.meta.url), `${local.dataDir}/stripe.jsonl`);
  await local.restart();
});

const customerOf = async (name) =>
  (await local.stripe.customers.list({ email: `${name}@example.com` })).data[0].id;
const newest = async (resource, name) => (await resource.list({ customer: await customerOf(name) })).data[0];
const paidBy = async (name) =>
  (await local.stripe.invoices.list({ customer: await customerOf(name) })).data
    .map(({ amount_paid }) => amount_paid)
    .reverse();

test("all that was under way is billed once, even after another restart", async () => {
  const { invoices, checkout, charges } = local.stripe;
  for (const name of ["overdue", "held"]) {
    await local.switchCard(await customerOf(name), "pm_card_visa");
    await local.submit(`${local.url}/invoice/${(await newest(invoices, name)).id}`, GOOD_CARD);
  }
  await local.submit(`${local.url}/checkout/${(await newest(checkout.sessions, "buying")).id}`, GOOD_CARD);
  await local.restart();
  await local.moveTo("2027-05-02T00:00:00Z");

  expect(await paidBy("overdue")).toEqual([2000, 2000]);
  expect(await paidBy("prorated")).toEqual([2000, 1000 + 4000]);
  expect(await paidBy("held")).toEqual([2000, 1000 + 500, 5000]);
  expect(await paidBy("scheduled")).toEqual([2000, 1000]);
  expect(await paidBy("metered")).toEqual([2000, 2000 + 400]);
  expect(await paidBy("buying")).toEqual([2000]);
  expect(await newest(charges, "debited")).toMatchObject({ status: "succeeded" });
});

test("old objects have today's fields, and take today's changes", async () => {
  const { invoices, invoiceItems, subscriptions, subscriptionSchedules } = local.stripe;
  const noTerms = { automatic_tax: { enabled: false }, default_tax_rates: [], discounts: [] };
  const bare = { discounts: [], tax_rates: [] };
  const subscription = await newest(subscriptions, "prorated");
  expect(subscription).toMatchObject({ ...noTerms, items: { data: [bare] } });
  expect((await newest(subscriptionSchedules, "scheduled")).phases[1]).toMatchObject({
    ...noTerms,
    items: [bare],
  });
  expect(await invoices.retrieve(subscription.latest_invoice, { expand: ["payments"] })).toMatchObject({
    total_excluding_tax: 2000,
    lines: { data: [{ discount_amounts: [], taxes: [] }] },
    payments: { data: [] },
  });
  expect((await invoiceItems.list({ pending: true })).data).toMatchObject([
    { amount: 2000 },
    { amount: -1000 },
  ]);

  const items = [{ id: subscription.items.data[0].id, quantity: 3 }];
  await subscriptions.update(subscription.id, { items, proration_behavior: "always_invoice" });
  expect(await paidBy("prorated")).toEqual([2000, 2000]);
});
