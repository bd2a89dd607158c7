import { randomUUID } from "node:crypto";
import { afterEach, expect, test, vi } from "vitest";
import { syncOrg } from "@/lib/billing";
import { priceIdFor } from "@/lib/billing/prices";
import { stripe } from "@/lib/clients/stripe";
import { useStack } from "../support/stack";
import { buyer, by, submit } from "./buyer";

const stack = useStack();
afterEach(() => vi.restoreAllMocks());

const PURCHASE = [
  "customer.subscription.created",
  "customer.subscription.updated",
  "invoice.paid",
  "checkout.session.completed",
];

function deliver(event, signing = {}) {
  const payload = JSON.stringify(event);
  const signature = stripe().webhooks.generateTestHeaderString({
    payload,
    secret: stack.env.STRIPE_WEBHOOK_SECRET,
    ...signing,
  });
  return stack.api("/api/webhooks/stripe", { body: payload, headers: { "stripe-signature": signature } });
}

async function eventsOf(customer) {
  const { data } = await stripe().events.list({ types: PURCHASE, limit: 100 });
  return data.filter((event) => event.data.object.customer === customer);
}

/** An org that has paid for Starter, while none of Stripe's webhooks arrived. */
async function paidUnheard() {
  await stack.fault("webhooks", "down");
  const org = await buyer(stack, "free");
  await submit(await org.checkout("starter"));
  return { ...org, events: await eventsOf(await org.customer()) };
}

const orders = (items) =>
  items.length < 2
    ? [items]
    : items.flatMap((item, i) => orders(items.toSpliced(i, 1)).map((rest) => [item, ...rest]));

test("all 24 orders of a purchase's events, one of them twice, end on the same single grant", {
  timeout: 300_000,
}, async () => {
  for (const order of orders(PURCHASE)) {
    const org = await paidUnheard();
    for (const type of [...order, order[0]]) {
      expect((await deliver(org.events.find((event) => event.type === type))).status).toBe(200);
    }
    expect(await org.plan()).toBe("starter");
    expect(await org.grants()).toHaveLength(1);
  }
});

test("events that arrive all at once write one grant, and the audit log names one of them", async () => {
  const org = await paidUnheard();
  const replies = await Promise.all([...org.events, ...org.events].map((event) => deliver(event)));
  expect(replies.map(({ status }) => status)).toEqual(Array(8).fill(200));
  const log = await stack.sql("select actor, cause from audit_log where org_id = $1 and subject = 'grants'", [
    org.orgId,
  ]);
  expect(log).toEqual([{ actor: "stripe", cause: expect.toBeOneOf(org.events.map(({ id }) => id)) }]);
});

test("a purchase's events, arriving after its cancellation, give nothing", async () => {
  const org = await paidUnheard();
  await stripe().subscriptions.cancel((await org.subscription()).id);
  for (const event of org.events) await deliver(event);
  expect(await org.grants()).toEqual([]);
});

test("a slow sync that read active does not undo a cancellation", async () => {
  const org = await buyer(stack, "pro");
  const { id } = await org.subscription();
  const { subscriptions } = stripe();
  const list = subscriptions.list.bind(subscriptions);
  vi.spyOn(subscriptions, "list").mockImplementationOnce((params) => ({
    async autoPagingToArray(options) {
      const stale = await list(params).autoPagingToArray(options);
      await subscriptions.cancel(id);
      await stack.settle();
      return stale;
    },
  }));
  expect(await syncOrg(org.orgId, by)).toBe("superseded");
  expect(await org.plan()).toBe("free");
});

async function subscribeNewCustomer(metadata) {
  const card = "pm_card_visa";
  const { id: customer } = await stripe().customers.create({
    metadata,
    payment_method: card,
    invoice_settings: { default_payment_method: card },
  });
  await stripe().subscriptions.create({ customer, items: [{ price: await priceIdFor("pro", "month") }] });
  await stack.settle();
  return customer;
}

test("an event that comes before the customer is linked finds the org through its metadata", async () => {
  const org = await buyer(stack, "free");
  const customer = await subscribeNewCustomer({ org_id: org.orgId });
  expect(await org.plan()).toBe("pro");
  expect(await org.customer()).toBe(customer);
});

test("a second customer that names an org does not replace its first", async () => {
  const org = await buyer(stack, "starter");
  await subscribeNewCustomer({ org_id: org.orgId });
  expect(await org.customer()).toBe(org.stripeCustomerId);
  expect(await org.plan()).toBe("starter");
});

test.each([{}, { org_id: "x" }, { org_id: randomUUID() }])(
  "a customer of no org is accepted and ignored (case %#)",
  async (metadata) => {
    const customer = await subscribeNewCustomer(metadata);
    expect((await deliver((await eventsOf(customer))[0])).status).toBe(200);
    expect(
      await stack.sql("select 1 from billing_customers where stripe_customer_id = $1", [customer]),
    ).toEqual([]);
  },
);

test.each(["postgres", "stripe"])(
  "with %s down the reply is 503, and the retry is no duplicate",
  async (service) => {
    const org = await paidUnheard();
    await stack.fault(service, "down");
    expect((await deliver(org.events[0])).status).toBe(503);
    await stack.fault(service, "ok");
    expect((await deliver(org.events[0])).status).toBe(200);
    expect(await org.plan()).toBe("starter");
  },
);

test("an event that was processed, or that has no bearing on access, costs no call to Stripe", async () => {
  const org = await paidUnheard();
  await deliver(org.events[0]);
  const before = (await stack.requests()).stripe;
  expect((await deliver(org.events[0])).status).toBe(200);
  expect((await deliver({ ...org.events[1], type: "invoice.created" })).status).toBe(200);
  expect((await stack.requests()).stripe).toBe(before);
});

test("unsigned, wrongly signed, old and oversized calls change nothing", async () => {
  const org = await paidUnheard();
  const [event] = org.events;
  const replies = [
    await stack.api("/api/webhooks/stripe", { body: event }),
    await deliver(event, { secret: "whsec_other" }),
    await deliver(event, { timestamp: Math.floor(Date.now() / 1000) - 301 }),
    await deliver({ ...event, padding: "x".repeat(1_000_000) }),
  ];
  expect(replies.map(({ status }) => status)).toEqual([400, 400, 400, 413]);
  expect(await org.plan()).toBe("free");
  expect(await stack.sql("select 1 from stripe_events where id = $1", [event.id])).toEqual([]);
});

test("a signed event that we ignore is accepted, whatever its object is like", async () => {
  const event = { id: "evt_odd", created: 1, type: "treasury.odd_thing.created" };
  for (const object of [{ id: "a:b/c" }, { customer: { id: "cus_1" }, charge: 7 }, [], null])
    expect((await deliver({ ...event, data: { object } })).status).toBe(200);
  expect((await deliver({ ...event, type: "invoice.paid", data: { object: null } })).status).toBe(400);
});
