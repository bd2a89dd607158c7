import { expect, test } from "vitest";
import { second, useStripe } from "./harness";

const account = useStripe();
const { readSubscription: read, update, pricesOf } = account;

/** As lib/billing/changes/schedule.ts does it: a schedule first, and then all of its phases. */
async function schedule({ id, price, trial_end }, later, end_behavior = "release") {
  const { subscriptionSchedules: schedules } = account.stripe;
  const { id: schedule, current_phase } = await schedules.create({ from_subscription: id });
  const current = { ...current_phase, items: [{ price, quantity: 1 }], ...(trial_end && { trial_end }) };
  await schedules.update(schedule, { end_behavior, proration_behavior: "none", phases: [current, ...later] });
  return schedule;
}

const phase = (price, interval = "month") => ({
  items: [{ price, quantity: 1 }],
  duration: { interval, interval_count: 1 },
});

async function scheduledDowngrade(more = {}) {
  const subscription = await account.subscribe(more);
  const cheaper = await account.price(1000);
  return { ...subscription, cheaper, schedule: await schedule(subscription, [phase(cheaper)]) };
}

test("the next phase starts at the renewal, and the schedule lets go after the last", async () => {
  const { id, cheaper, schedule } = await scheduledDowngrade();
  await account.moveTo("2027-05-02T00:00:00Z");
  expect(await read(id)).toMatchObject({ schedule, latest_invoice: { amount_paid: 1000 } });
  await account.moveTo("2027-06-02T00:00:00Z");
  expect(await read(id)).toMatchObject({ status: "active", schedule: null });
  expect(await pricesOf(id)).toEqual([cheaper]);
});

test("a scheduled subscription cannot be set to cancel until it is released", async () => {
  const { id, schedule } = await scheduledDowngrade();
  await expect(update(id, { cancel_at_period_end: true })).rejects.toThrow(
    "managed by the subscription schedule",
  );
  await account.stripe.subscriptionSchedules.release(schedule);
  expect((await update(id, { cancel_at_period_end: true })).cancel_at).toBe(second("2027-05-01"));
});

test("cancelling a schedule cancels its subscription", async () => {
  const { id, schedule } = await scheduledDowngrade();
  await account.stripe.subscriptionSchedules.cancel(schedule);
  expect((await read(id)).status).toBe("canceled");
});

test("a change that waits for the end of a trial leaves the trial running", async () => {
  const { id } = await scheduledDowngrade({ trial_period_days: 14 });
  expect(await read(id)).toMatchObject({ status: "trialing", trial_end: second("2027-04-15") });
  await account.moveTo("2027-04-16T00:00:00Z");
  expect(await read(id)).toMatchObject({ status: "active", latest_invoice: { amount_paid: 1000 } });
});

test("a phase can start a yearly price with a whole year", async () => {
  const subscription = await account.subscribe();
  const yearly = phase(await account.price(20000, "year"), "year");
  await schedule(subscription, [{ ...yearly, billing_cycle_anchor: "phase_start" }]);
  await account.moveTo("2027-05-02T00:00:00Z");
  expect(await read(subscription.id)).toMatchObject({
    items: { data: [{ current_period_end: second("2028-05-01") }] },
    latest_invoice: { amount_paid: 20000 },
  });
});

test("a schedule can end its subscription, and releasing it undoes that", async () => {
  const subscription = await account.subscribe();
  const id = await schedule(subscription, [], "cancel");
  expect((await read(subscription.id)).cancel_at).toBe(second("2027-05-01"));
  await account.stripe.subscriptionSchedules.release(id, { preserve_cancel_date: false });
  expect(await read(subscription.id)).toMatchObject({ status: "active", cancel_at: null, schedule: null });
});

test("a page of customers brings their subscriptions and schedules", async () => {
  const { id, customer, schedule } = await scheduledDowngrade();
  const { data } = await account.stripe.customers.list({
    ...(await account.ownCustomers()),
    expand: ["data.subscriptions", "data.subscriptions.data.schedule"],
  });
  expect(data).toMatchObject([
    {
      id: customer,
      subscriptions: {
        data: [{ id, schedule: { id: schedule, current_phase: { end_date: second("2027-05-01") } } }],
      },
    },
  ]);
});
