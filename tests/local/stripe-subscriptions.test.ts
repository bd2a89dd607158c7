import { describe, expect, test } from "vitest";
import { HALF_WAY, second, useStandIn } from "./stripe-harness";

const local = useStandIn();
const GOOD_CARD = { card: "4242 4242 4242 4242" };

const read = (id) => local.stripe.subscriptions.retrieve(id, { expand: ["latest_invoice"] });
const update = (id, params) =>
  local.stripe.subscriptions.update(id, { ...params, expand: ["latest_invoice"] });
const pricesOf = async (id) => (await read(id)).items.data.map(({ price }) => price.id);

async function portalOf(customer, more = {}) {
  const { configurations, sessions } = local.stripe.billingPortal;
  const on = { enabled: true };
  const { id } = await configurations.create({
    features: {
      invoice_history: on,
      payment_method_update: on,
      subscription_cancel: { ...on, mode: "at_period_end" },
    },
  });
  return (await sessions.create({ customer, configuration: id, ...more })).url;
}

async function withFailingCard() {
  const subscription = await local.subscribe();
  await local.switchCard(subscription.customer, "pm_card_chargeCustomerFail");
  return subscription;
}

describe("renewals", () => {
  test("a failing card is tried five times in 21 days, and then the subscription is cancelled", async () => {
    const { id } = await withFailingCard();
    await local.moveTo("2027-05-22T00:59:59Z");
    expect(await read(id)).toMatchObject({ status: "past_due", latest_invoice: { attempt_count: 4 } });
    await local.moveTo("2027-05-22T01:00:00Z");
    expect(await read(id)).toMatchObject({
      status: "canceled",
      cancellation_details: { reason: "payment_failed" },
      latest_invoice: { status: "open", attempt_count: 5 },
    });
  });

  test.each([
    ["its hosted page", ({ latest_invoice }) => local.submit(latest_invoice.hosted_invoice_url, GOOD_CARD)],
    ["a new card in the portal", async ({ customer }) => local.submit(await portalOf(customer), GOOD_CARD)],
    [
      "the API",
      async ({ customer, latest_invoice }) => {
        await expect(local.stripe.invoices.pay(latest_invoice.id)).rejects.toMatchObject({
          type: "StripeCardError",
        });
        await local.switchCard(customer, "pm_card_visa");
        await local.stripe.invoices.pay(latest_invoice.id);
      },
    ],
  ])("an overdue invoice is paid through %s", async (_, pay) => {
    const { id } = await withFailingCard();
    await local.moveTo("2027-05-02T00:00:00Z");
    await pay(await read(id));
    expect(await read(id)).toMatchObject({ status: "active", latest_invoice: { status: "paid" } });
  });

  test("one that needs 3-D Secure is paid once the challenge on its page is completed", async () => {
    const { id, customer } = await local.subscribe();
    await local.switchCard(customer, "pm_card_authenticationRequired");
    await local.moveTo("2027-05-02T00:00:00Z");
    const page = (await read(id)).latest_invoice.hosted_invoice_url;
    expect(await local.read(page)).toContain("Your bank asks you to confirm");
    expect((await local.submit(page, { challenge: "fail" })).status).toBe(402);
    expect((await read(id)).status).toBe("past_due");

    await local.moveTo("2027-05-05T00:00:00Z");
    await local.submit(page, { challenge: "complete" });
    expect(await read(id)).toMatchObject({ status: "active", latest_invoice: { amount_paid: 2000 } });
  });

  test("a trial that paused for want of a card resumes with one", async () => {
    const trial_settings = { end_behavior: { missing_payment_method: "pause" } };
    const { id, customer } = await local.subscribe({
      customer: await local.customer(),
      trial_period_days: 7,
      trial_settings,
    });
    await local.moveTo(HALF_WAY);
    await local.switchCard(customer, "pm_card_visa");
    await local.stripe.subscriptions.resume(id);
    expect(await read(id)).toMatchObject({
      status: "active",
      billing_cycle_anchor: second(HALF_WAY),
      latest_invoice: { amount_paid: 2000 },
    });
  });
});

describe("changes", () => {
  test("items can be added, changed and removed by themselves", async () => {
    const { id, price } = await local.subscribe();
    const items = local.stripe.subscriptionItems;
    const added = await items.create({ subscription: id, price: await local.price(500), quantity: 2 });
    expect((await items.update(added.id, { quantity: 3 })).quantity).toBe(3);
    expect((await items.update(added.id, { price: await local.price(600) })).quantity).toBe(1);
    expect((await items.del(added.id)).deleted).toBe(true);
    expect(await pricesOf(id)).toEqual([price]);
  });

  test("a change of interval keeps the anchor, and is invoiced at once", async () => {
    const { id, item } = await local.subscribe();
    await local.moveTo(HALF_WAY);
    expect(
      await update(id, { items: [{ id: item, price: await local.price(20000, "year") }] }),
    ).toMatchObject({
      items: { data: [{ current_period_end: second("2028-04-01") }] },
      latest_invoice: { billing_reason: "subscription_update", status: "paid" },
    });
  });
});

describe("the portal", () => {
  test("cancelling sets only cancel_at, can be undone, and bills nothing more", async () => {
    const { id, customer } = await local.subscribe();
    const portal = await portalOf(customer);
    await local.submit(portal, { action: "cancel", subscription: id });
    expect(await read(id)).toMatchObject({
      status: "active",
      cancel_at: second("2027-05-01"),
      cancel_at_period_end: false,
    });
    expect(await local.read(portal)).toMatch(/Ends on May 1, 2027.*Resume subscription.*\$20\.00 · paid/s);
    await local.submit(portal, { action: "resume", subscription: id });
    expect((await read(id)).cancel_at).toBeNull();

    await local.submit(portal, { action: "cancel", subscription: id });
    await local.moveTo("2027-05-02T00:00:00Z");
    expect(await read(id)).toMatchObject({ status: "canceled", ended_at: second("2027-05-01") });
    expect((await local.stripe.invoices.list({ customer })).data).toHaveLength(1);
  });

  test("it changes only its own customer's subscriptions", async () => {
    const [mine, theirs] = [await local.subscribe(), await local.subscribe()];
    expect(
      (await local.submit(await portalOf(mine.customer), { action: "cancel", subscription: theirs.id }))
        .status,
    ).toBe(400);
    expect((await read(theirs.id)).cancel_at).toBeNull();
  });

  test("a card flow shows only the card, and then goes back", async () => {
    const { customer } = await local.subscribe();
    const after_completion = { type: "redirect", redirect: { return_url: "http://localhost/back" } };
    const portal = await portalOf(customer, {
      flow_data: { type: "payment_method_update", after_completion },
    });
    expect(await local.read(portal)).not.toContain("Cancel subscription");
    expect((await local.submit(portal, { card: "5555 5555 5555 4444" })).location).toBe(
      "http://localhost/back",
    );
    expect(await local.read(portal)).toContain("ending in 4444");
  });
});
