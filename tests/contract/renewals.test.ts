import { expect, test } from "vitest";
import { second, useStripe } from "./harness";

const account = useStripe();
const { readSubscription: read, update } = account;

test("a renewal starts as a draft, and only its lines name the new period", async () => {
  const { id } = await account.subscribe();
  await account.moveTo("2027-05-01T00:30:00Z");
  expect((await read(id)).latest_invoice).toMatchObject({
    status: "draft",
    billing_reason: "subscription_cycle",
    period_end: second("2027-05-01"),
    parent: { subscription_details: { subscription: id } },
    lines: { data: [{ period: { start: second("2027-05-01"), end: second("2027-06-01") } }] },
  });
  await account.moveTo("2027-05-02T00:00:00Z");
  expect((await read(id)).latest_invoice).toMatchObject({ status: "paid", amount_paid: 2000 });
});

test("a failed renewal is past due in the new period, until its invoice is paid", async () => {
  const { id, customer } = await account.subscribe();
  await account.switchCard(customer, "pm_card_chargeCustomerFail");
  await account.moveTo("2027-05-01T12:00:00Z");
  expect(await read(id)).toMatchObject({
    status: "past_due",
    items: { data: [{ current_period_start: second("2027-05-01") }] },
  });
  const { invoices } = account.stripe;
  const { data } = await invoices.list({ subscription: id, status: "open" });
  expect(data).toMatchObject([{ period_end: second("2027-05-01"), hosted_invoice_url: expect.any(String) }]);

  await expect(invoices.pay(data[0].id)).rejects.toMatchObject({ type: "StripeCardError", statusCode: 402 });
  await account.switchCard(customer, "pm_card_visa");
  await invoices.pay(data[0].id);
  await account.eventually(async () => (await read(id)).status).toBe("active");
});

test("a trial with no card that is set to cancel ends with the trial", async () => {
  const { id } = await account.subscribe({
    customer: await account.customer(),
    trial_period_days: 14,
    trial_settings: { end_behavior: { missing_payment_method: "cancel" } },
  });
  expect(await read(id)).toMatchObject({
    status: "trialing",
    trial_end: second("2027-04-15"),
    items: { data: [{ current_period_end: second("2027-04-15") }] },
  });
  await account.moveTo("2027-04-16T00:00:00Z");
  expect((await read(id)).status).toBe("canceled");
});

test("an anchor on the 31st comes back after a short month", async () => {
  await account.moveTo("2027-05-31T00:00:00Z");
  const { id } = await account.subscribe();
  await account.moveTo("2027-08-01T00:00:00Z");
  const { data } = await account.stripe.invoices.list({ subscription: id });
  expect(data.map(({ lines }) => lines.data[0].period.start)).toEqual(
    ["07-31", "06-30", "05-31"].map((day) => second(`2027-${day}`)),
  );
});

test.each([
  ["void", "void"],
  ["keep_as_draft", "draft"],
  ["mark_uncollectible", "uncollectible"],
])(
  "with collection paused to %s, the invoice is %s and the status stays active",
  async (behavior, status) => {
    const { id } = await account.subscribe();
    await update(id, { pause_collection: { behavior, resumes_at: second("2027-05-15") } });
    await account.moveTo("2027-05-02T00:00:00Z");
    expect(await read(id)).toMatchObject({ status: "active", latest_invoice: { status } });
    await account.moveTo("2027-06-02T00:00:00Z");
    expect(await read(id)).toMatchObject({ pause_collection: null, latest_invoice: { status: "paid" } });
  },
);

test("a first invoice that is not paid in 23 hours ends the subscription", async () => {
  const { id, status } = await account.subscribe({
    customer: await account.customer("pm_card_chargeCustomerFail"),
  });
  expect(status).toBe("incomplete");
  await account.moveTo("2027-04-02T00:00:00Z");
  expect(await read(id)).toMatchObject({
    status: "incomplete_expired",
    latest_invoice: { status: "void" },
  });
});

test.each([
  [{ cancel_at_period_end: true }, { cancel_at_period_end: false }],
  [{ cancel_at: second("2027-05-01") }, { cancel_at: "" }],
])("cancelling with %o can be undone, and bills nothing more", async (cancel, undo) => {
  const { id, customer } = await account.subscribe();
  expect(await update(id, cancel)).toMatchObject({ status: "active", cancel_at: second("2027-05-01") });
  expect(await update(id, undo)).toMatchObject({ cancel_at: null, cancel_at_period_end: false });
  await update(id, cancel);
  await account.moveTo("2027-05-02T00:00:00Z");
  expect(await read(id)).toMatchObject({ status: "canceled", ended_at: second("2027-05-01") });
  expect((await account.stripe.invoices.list({ customer })).data).toHaveLength(1);
});

test("a reason for leaving is kept with a cancellation, and refused without one", async () => {
  const { subscriptions } = account.stripe;
  const [{ id }, cancellation_details] = [
    await account.subscribe(),
    { feedback: "too_expensive", comment: "Sorry" },
  ];
  await expect(subscriptions.update(id, { cancellation_details })).rejects.toMatchObject({ statusCode: 400 });
  await subscriptions.update(id, { cancellation_details, cancel_at_period_end: true });
  await account.moveTo("2027-05-02T00:00:00Z");
  expect(await subscriptions.retrieve(id)).toMatchObject({ status: "canceled", cancellation_details });
});
