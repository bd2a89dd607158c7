import { get } from "node:http";
import Stripe from "stripe";
import { describe, expect, test } from "vitest";
import { useStack } from "../support/stack";

const DAY = 86_400;
const stack = useStack({ startAt: "2031-01-31T09:30:00Z" });

const entitlements = async ({ apiKey }) => (await stack.api("/api/v1/entitlements", { token: apiKey })).body;
const ping = ({ apiKey }) => stack.api("/api/v1/ping", { token: apiKey });

function stripe() {
  const { hostname, port } = new URL(stack.state.stripeUrl);
  return new Stripe(stack.state.stripeKey, { host: hostname, port, protocol: "http" });
}
const subscriptionOf = async ({ stripeCustomerId: customer }) =>
  (await stripe().subscriptions.list({ customer })).data[0];

// First, so that no earlier call's drain is still to come.
test("/state counts the app's requests, and none of the panel's own", async () => {
  const org = await stack.org("free");
  await stack.settle();
  const before = await stack.requests();
  await stack.panel("/");
  expect(await stack.requests()).toEqual(before);
  await ping(org);
  await stack.asUser(org);
  await stripe().products.list();
  const after = await stack.requests();
  expect(after.redis).toBeGreaterThan(before.redis);
  expect(after.postgres).toBeGreaterThan(before.postgres);
  expect(after.stripe).toBe(before.stripe + 1);
});

describe("POST /orgs", () => {
  test("makes an owner who can sign in, and a key that works", async () => {
    const org = await stack.org("free");
    expect(Object.keys(org).sort()).toEqual(["apiKey", "email", "orgId", "password", "stripeCustomerId"]);
    expect((await entitlements(org)).plan).toBe("free");
    const owner = await stack.asUser(org);
    expect((await owner.from("orgs").select("id")).data).toEqual([{ id: org.orgId }]);
    const page = await stack.api("/dashboard", { headers: { cookie: await stack.cookiesFor(org) } });
    expect(page.status).toBe(200);
  });

  test("puts a paid plan on a monthly subscription with no trial", async () => {
    const org = await stack.org("pro");
    expect((await entitlements(org)).plan).toBe("pro");
    expect(await subscriptionOf(org)).toMatchObject({
      status: "active",
      trial_end: null,
      items: { data: [{ price: { recurring: { interval: "month" } } }] },
    });
  });
});

test("the button that uses up a quota leaves the next call refused, and /settle puts it in the ledger", async () => {
  const org = await stack.org("free");
  await ping(org);
  expect((await stack.panel("/")).includes(org.orgId)).toBe(true);
  await stack.panel("/use-quota", { orgId: org.orgId, capability: "api_calls" });
  expect((await ping(org)).status).toBe(402);
  await stack.settle();
  await stack.fault("redis", "wipe");
  expect((await entitlements(org)).capabilities.api_calls).toMatchObject({ used: 1000, remaining: 0 });
});

test("a promotion code made on the panel is in Stripe, and is listed with its link", async () => {
  const wanted = {
    code: "SPRING",
    amountOff: 4.99,
    duration: "repeating",
    months: 3,
    limit: 5,
    lastDay: "2040-01-31",
  };
  const { id, link } = await stack.panel("/promotion-codes", wanted);
  expect(await stripe().promotionCodes.retrieve(id, { expand: ["promotion.coupon"] })).toMatchObject({
    expires_at: Date.parse("2040-01-31T23:59:59Z") / 1000,
    max_redemptions: 5,
    promotion: { coupon: { amount_off: 4_99, currency: "usd", duration_in_months: 3 } },
  });
  expect(link).toBe(`${stack.state.appUrl}/pricing?code=SPRING`);
  expect(await stack.panel("/")).toContain(`href="${link}"`);
  await expect(stack.panel("/promotion-codes", { code: "spring", percentOff: 10 })).rejects.toThrow(
    /400 .*already exists/,
  );
});

describe("webhook faults", () => {
  async function cancelWhile(service, mode) {
    const org = await stack.org("starter");
    await stack.fault(service, mode);
    await stripe().subscriptions.cancel((await subscriptionOf(org)).id);
    const statuses = async () =>
      (await stack.panel("/webhooks")).filter(({ type }) => type === "customer.subscription.deleted");
    return { org, status: async () => (await statuses()).at(-1).status };
  }

  test.each([
    ["webhooks", "down", "lost", "starter"],
    ["webhooks", "hang", "pending", "free"],
    ["postgres", "down", "retrying", "free"],
  ])(
    "with %s %s a cancellation is %s, and after /settle the plan is %s",
    async (service, mode, during, plan) => {
      const { org, status } = await cancelWhile(service, mode);
      await expect.poll(status).toBe(during);
      await stack.fault(service, "ok");
      await stack.settle();
      expect((await entitlements(org)).plan).toBe(plan);
    },
  );
});

test("the clock stops at each renewal, and runs the crons while its invoice is a draft", async () => {
  const org = await stack.org("starter");
  await stack.advance(62 * DAY);
  const { data } = await stripe().invoices.list({ customer: org.stripeCustomerId });
  const days = data.map(({ created, status }) => [
    new Date(created * 1000).toISOString().slice(0, 10),
    status,
  ]);
  expect(days).toEqual([
    ["2031-03-31", "paid"],
    ["2031-02-28", "paid"],
    ["2031-01-31", "paid"],
  ]);
  const drains = (await stack.runs()).filter(({ job }) => job === "drain-usage");
  for (const { created, status_transitions } of data.slice(0, 2)) {
    const whileDraft = drains.filter(({ startedAt }) => {
      const second = Date.parse(startedAt) / 1000;
      return second >= created && second < status_transitions.finalized_at;
    });
    expect(whileDraft).toMatchObject([{ status: "completed" }]);
  }
  const { resetsAt } = (await entitlements(org)).capabilities.api_calls;
  expect(resetsAt).toMatch(/^2031-04-30T/);
  expect((await stack.sql("select private.now()::date::text as day"))[0].day).toBe("2031-04-03");
});

test("POST /jobs/{id} runs a job to its end", async () => {
  expect(await stack.job("drain-usage")).toMatchObject({ job: "drain-usage", status: "completed" });
});

test.each([
  ["/orgs", { plan: "gold" }, /400 .*no plan "gold" that is free or a subscription. The plans are: free, /],
  ["/orgs", "{", /400 .*not JSON/],
  ["/promotion-codes", { code: "A", percentOff: 5, amountOff: 5 }, /400 .*percentage or an amount/],
  ["/promotion-codes", { code: "A B", percentOff: 5 }, /400 .*code: Use up to 40/],
  ["/clock", { advanceSeconds: -1 }, /400 .*advanceSeconds/],
  ["/clock", { advanceSeconds: 1e12 }, /400 .*advanceSeconds/],
  ["/faults", { service: "stripe", mode: "wipe" }, /400 .*Only redis/],
  ["/faults", { service: "mars", mode: "down" }, /400 .*service/],
  ["/jobs/nothing", {}, /404 .*The jobs are: .*drain-usage/],
  ["/nothing", {}, /404/],
])("%s with %j is refused with the reason", async (route, body, reason) => {
  await expect(stack.panel(route, body)).rejects.toThrow(reason);
});

test.each([
  [{}, 200],
  [{ origin: "http://other.invalid" }, 403],
  [{ origin: "null" }, 403],
  [{ host: "other.invalid" }, 403],
])("a request with the headers %j gets %i", async (headers, status) => {
  const reply = new Promise((resolve, reject) => {
    get(`${stack.panelUrl}/state`, { headers }, (response) => resolve(response.resume().statusCode)).on(
      "error",
      reject,
    );
  });
  expect(await reply).toBe(status);
});

test("a POST with no body at all is served", async () => {
  expect((await fetch(`${stack.panelUrl}/settle`, { method: "POST" })).status).toBe(200);
});

test("an org's name shows as text", async () => {
  const { orgId } = await stack.org("free");
  await stack.sql("update public.orgs set name = '<b>x</b>' where id = $1", [orgId]);
  expect(await stack.panel("/")).toContain("&lt;b&gt;x&lt;/b&gt;");
});
