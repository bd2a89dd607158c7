import { appendFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { SECRET_KEY, second, useStandIn } from "./stripe-harness";

const local = useStandIn();

describe("it is strict", () => {
  test.each([
    ["POST", "/v1/customers", "invoice_settings[x]=1", 400, { param: "invoice_settings[x]" }],
    ["POST", "/v1/checkout/sessions", "payment_method_types[0]=card", 400, { code: "parameter_unknown" }],
    ["POST", "/v1/customers", `name=${"x".repeat(1_000_000)}`, 413, {}],
    ["GET", "/v1/customers?limit=101", undefined, 400, { param: "limit" }],
    ["GET", "/v1/customers?expand[]=data.name", undefined, 400, { param: "expand" }],
    ["GET", "/v1/billing_portal/configurations?created=1", undefined, 400, { code: "parameter_unknown" }],
    ["GET", "/v1/quotes", undefined, 404, { message: expect.stringContaining("Unrecognized request URL") }],
  ])("%s %s is refused (case %#)", async (method, path, body, status, error) => {
    const reply = await fetch(local.url + path, {
      method,
      body,
      headers: { authorization: `Bearer ${SECRET_KEY}` },
    });
    expect(reply.status).toBe(status);
    expect(await reply.json()).toMatchObject({ error: { type: "invalid_request_error", ...error } });
  });
});

test("an idempotency key is forgotten after a day", async () => {
  const create = () => local.stripe.customers.create({}, { idempotencyKey: "once" });
  const { id } = await create();
  await local.moveTo("2027-04-02T00:00:00Z");
  expect((await create()).id).not.toBe(id);
});

test("its own bookkeeping never leaves it", async () => {
  expect(JSON.stringify(await local.subscribe({ expand: ["latest_invoice"] }))).not.toContain('"local"');
});

test("a card is charged only once it is a default, and a declined one does not attach", async () => {
  const customer = await local.customer();
  const { paymentMethods, subscriptions } = local.stripe;
  await expect(paymentMethods.attach("pm_card_chargeDeclined", { customer })).rejects.toMatchObject({
    type: "StripeCardError",
  });
  const card = await paymentMethods.create({ type: "card", card: { token: "tok_visa" } });
  await paymentMethods.attach(card.id, { customer });
  const order = { customer, items: [{ price: await local.price(2000) }] };
  await expect(subscriptions.create(order)).rejects.toThrow("no attached payment source or default");
  const { id, status } = await subscriptions.create({ ...order, default_payment_method: card.id });
  expect(status).toBe("active");
  await paymentMethods.detach(card.id);
  expect((await subscriptions.retrieve(id)).default_payment_method).toBeNull();
  expect((await paymentMethods.list({ customer })).data).toEqual([]);
});

test("an event keeps the object as it was, and what changed", async () => {
  const { id } = await local.stripe.customers.create({ name: "A" });
  await local.stripe.customers.update(id, { name: "B" });
  expect((await local.stripe.events.list({ type: "customer.*" })).data).toMatchObject([
    { type: "customer.updated", data: { object: { name: "B" }, previous_attributes: { name: "A" } } },
    { type: "customer.created", data: { object: { name: "A" } } },
  ]);
});

test("data and what is due survive a restart, even after a write that was cut short", async () => {
  const { id } = await local.subscribe();
  appendFileSync(`${local.dataDir}/stripe.jsonl`, '[["customer",{"id":');
  await local.restart();
  expect(local.standIn().nextDueAt()).toBe(second("2027-05-01") * 1000);
  await local.moveTo("2027-05-02T00:00:00Z");
  await local.restart();
  expect((await local.stripe.invoices.list({ subscription: id, status: "paid" })).data).toHaveLength(2);
});

test("settings change one at a time and survive a restart, and a bad one is named", async () => {
  await local.behave({ meterLagSeconds: 60 });
  await local.behave({ upgradeBillsUsage: true });
  await expect(local.behave({ meterLagSeconds: -1 })).rejects.toThrow("Invalid meterLagSeconds");
  await expect(local.behave({ lag: 1 })).rejects.toThrow("unknown parameter: lag");
  await local.restart();
  expect(await local.read(local.standIn().settingsUrl)).toMatch(
    /value="60".*name="upgradeBillsUsage"><option selected>true/s,
  );
});

describe("webhooks", () => {
  async function send(mode) {
    local.standIn().webhooks.setMode(mode);
    await local.customer();
    await local.standIn().webhooks.idle();
  }
  const statuses = () =>
    local
      .standIn()
      .webhooks.log()
      .map(({ status }) => status);

  test("one that is refused is sent again, with a fresh signature", async () => {
    local.webhooks.status = 500;
    await send("ok");
    expect(statuses()).toEqual(["retrying"]);
    local.webhooks.status = 200;
    await local.moveTo("2027-04-01T01:00:00Z");
    expect(statuses()).toEqual(["delivered"]);
    expect(local.webhooks.received).toHaveLength(2);
  });

  test("only what the stack's endpoint is enabled for is sent", async () => {
    const { webhookEndpoints, customers } = local.stripe;
    const [own] = (await webhookEndpoints.list()).data;
    expect(own).toMatchObject({ enabled_events: ["*"], status: "enabled" });
    await webhookEndpoints.update(own.id, { enabled_events: ["customer.updated"] });
    await customers.update(await local.customer(), { name: "Sent" });
    await webhookEndpoints.update(own.id, { disabled: true });
    await customers.update(await local.customer(), { name: "Not sent" });
    await local.standIn().webhooks.idle();
    expect(local.webhooks.received).toMatchObject([{ data: { object: { name: "Sent" } } }]);
  });

  test.each([
    ["down", "lost", 0],
    ["hang", "delivered", 1],
    ["drop-reply", "delivered", 2],
  ])("one sent in mode %s ends up %s, received %i times", async (mode, status, times) => {
    await send(mode);
    local.standIn().webhooks.setMode("ok");
    await local.moveTo("2027-04-02T00:00:00Z");
    expect(statuses()).toEqual([status]);
    expect(local.webhooks.received).toHaveLength(times);
  });
});
