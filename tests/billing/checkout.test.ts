import { afterEach, expect, onTestFinished, test, vi } from "vitest";
import { openPortal, startCheckout, startPackCheckout, syncOrg } from "@/lib/billing";
import { ensureCustomer } from "@/lib/billing/customer";
import { priceIdFor } from "@/lib/billing/prices";
import { stripe } from "@/lib/clients/stripe";
import { checkCheckout } from "@/lib/doctor/checkout";
import { getEntitlements } from "@/lib/entitlements/checks";
import { createOrg } from "@/lib/orgs/orgs";
import { useStack } from "../support/stack";
import { buyer, by, submit } from "./buyer";
import { stripeBehaves } from "./changer";

const stack = useStack({ quick: true });
afterEach(() => vi.restoreAllMocks());

const payable = async (org) =>
  (await stripe().checkout.sessions.list({ customer: await org.customer(), status: "open" })).data;
const conflict = { problem: { code: "conflict" } };

// First, because the currency can change only while nobody subscribes.
test("a price of 1,500 yen reaches Stripe as 1500 and shows as ¥1,500", async () => {
  onTestFinished(async () => {
    await stack.publish();
    await stack.advance(60);
  });
  const org = await buyer(stack, "free");
  await stack.publish((draft) => {
    draft.currency = "jpy";
    draft.plans.starter.price.month = 1_500;
  });
  await stack.advance(60);

  const page = await fetch(await org.checkout("starter"));

  expect(await page.text()).toContain("¥1,500 per month");
  expect(await payable(org)).toMatchObject([{ currency: "jpy", amount_total: 1500 }]);
  expect((await stack.api("/pricing")).body).toContain("¥1,500");
});

test("whoever has paid has the plan on the page they return to, with no webhook", async () => {
  const org = await buyer(stack, "free");
  await stack.fault("webhooks", "down");
  const back = new URL(await submit(await org.checkout("starter", "year")));
  expect(back.href).toBe(`${stack.env.APP_URL}/billing/return?org=${org.orgId}`);
  expect(await org.plan()).toBe("free");

  await stack.api(back.pathname + back.search, { headers: { cookie: await stack.cookiesFor(org) } });

  expect(await org.plan()).toBe("starter");
  expect((await stripe().invoices.list({ customer: await org.customer() })).data).toMatchObject([
    { amount_paid: 190_00, customer_email: org.email },
  ]);
});

test("where Managed Payments is the default, plans and packs still sell, and the doctor sees if they would not", async () => {
  await stripeBehaves(stack, { managedPayments: true });
  const org = await buyer(stack, "free");
  await submit(await org.checkout("starter"));
  await submit(await startPackCheckout({ org: { id: org.orgId }, user: org, pack: "calls_10k", by }));
  await stack.settle();
  expect((await org.entitlements()).capabilities.api_calls.remaining).toBe(20_000);

  const { sessions } = stripe().checkout;
  expect(await checkCheckout()).toMatchObject([{ level: "ok" }]);
  expect((await sessions.list({ limit: 1 })).data).toMatchObject([{ status: "expired", customer: null }]);
  const create = sessions.create.bind(sessions);
  vi.spyOn(sessions, "create").mockImplementation(({ managed_payments: _, ...params }) => create(params));
  expect(await checkCheckout()).toMatchObject([{ level: "fault", text: expect.stringMatching(/tax.code/i) }]);
});

test.each([
  ["free", "plan"],
  ["extra_seats", "plan"],
  ["constructor", "plan"],
])("%s cannot be bought as a plan", async (plan, field) => {
  const org = await buyer(stack, "free");
  await expect(org.checkout(plan)).rejects.toMatchObject({ problem: { code: "invalid_request", field } });
  expect(await org.customer()).toBeUndefined();
});

test("ten checkouts at once leave one customer and one session that can be paid", async () => {
  const org = await buyer(stack, "free");
  const urls = await Promise.all(Array.from({ length: 10 }, () => org.checkout("starter")));
  const customers = await stripe().customers.list().autoPagingToArray({ limit: 1000 });
  expect(customers.filter(({ metadata }) => metadata.org_id === org.orgId)).toHaveLength(1);
  expect(await payable(org)).toHaveLength(1);
  const paid = await Promise.all(urls.map((url) => submit(url)));
  expect(paid.filter(Boolean)).toHaveLength(1);
});

test("a second tab's checkout closes the first tab's", async () => {
  const org = await buyer(stack, "free");
  const [first, second] = [await org.checkout("starter"), await org.checkout("enterprise")];
  expect(await submit(first)).toBeNull();
  await submit(second);
  await stack.settle();
  expect(await org.plan()).toBe("enterprise");
});

test("a first tab that is paid while the second opens leaves nothing more to pay", async () => {
  const org = await buyer(stack, "free");
  await stack.fault("webhooks", "down");
  const first = await org.checkout("starter");
  const { sessions } = stripe().checkout;
  const expire = sessions.expire.bind(sessions);
  vi.spyOn(sessions, "expire").mockImplementationOnce((id) => submit(first).then(() => expire(id)));

  await expect(org.checkout("enterprise")).rejects.toMatchObject(conflict);

  expect(await payable(org)).toEqual([]);
  expect(await org.plan()).toBe("starter");
});

test("a subscriber cannot check out again, even before any webhook", async () => {
  const org = await buyer(stack, "free");
  await stack.fault("webhooks", "down");
  await submit(await org.checkout("starter"));
  await expect(org.checkout("pro")).rejects.toMatchObject(conflict);
});

test("a subscription whose first payment is still awaited allows no second, until it expires", async () => {
  const org = await buyer(stack, "free");
  const customer = await ensureCustomer(org.orgId);
  const items = [{ price: await priceIdFor("starter", "month") }];
  await stripe().subscriptions.create({ customer, items, payment_behavior: "default_incomplete" });
  await expect(org.checkout("starter")).rejects.toMatchObject(conflict);
  expect(await payable(org)).toEqual([]);
  await stack.advance(86_400);
  await org.checkout("starter");
  expect(await payable(org)).toHaveLength(1);
});

test("what a checkout writes is audited under its caller's request", async () => {
  const org = await buyer(stack, "free");
  await org.checkout("starter");
  const last = "select actor, cause from audit_log where org_id = $1 order by id desc limit 1";
  expect(await stack.sql(last, [org.orgId])).toEqual([by]);
});

test("the portal gets one configuration, which switches no plans", async () => {
  const { orgId, stripeCustomerId: customer } = await buyer(stack, "starter");
  const { sessions, configurations } = stripe().billingPortal;
  await expect(sessions.create({ customer })).rejects.toThrow("No configuration");
  await openPortal(orgId);
  await openPortal(orgId);
  expect((await configurations.list()).data).toMatchObject([
    { features: { payment_method_update: { enabled: true }, subscription_update: { enabled: false } } },
  ]);
});

test("one owner's two orgs are two customers", async () => {
  const first = await buyer(stack, "free");
  const [{ user_id }] = await stack.sql("select user_id from members where org_id = $1", [first.orgId]);
  const other = await createOrg({ name: "Second", ownerId: user_id });
  const user = { id: user_id, email: first.email };
  await submit(await first.checkout("starter"));
  await submit(await startCheckout({ org: other, user, plan: "enterprise", interval: "month", by }));
  await stack.settle();
  expect((await stripe().customers.list({ email: first.email })).data).toHaveLength(2);
  expect(await first.plan()).toBe("starter");
  expect((await getEntitlements(other.id)).plan).toBe("enterprise");
});

test("an org whose customer was deleted unheard falls to free, and can buy again", async () => {
  const org = await buyer(stack, "starter");
  await stack.fault("webhooks", "down");
  await stripe().customers.del(org.stripeCustomerId);

  const url = await org.checkout("enterprise");
  expect(await org.plan()).toBe("free");
  await stack.fault("webhooks", "ok");
  await submit(url);
  await stack.settle();

  expect(await org.plan()).toBe("enterprise");
  expect(await org.customer()).not.toBe(org.stripeCustomerId);
});

test("the portal opens after the customer was deleted unheard", async () => {
  const org = await buyer(stack, "starter");
  await stack.fault("webhooks", "down");
  await stripe().customers.del(org.stripeCustomerId);
  expect((await fetch(await openPortal(org.orgId))).status).toBe(200);
});

test("a customer that Stripe has never had, as with a key from the wrong mode, downgrades nobody", async () => {
  const org = await buyer(stack, "starter");
  await stack.sql("update billing_customers set stripe_customer_id = 'cus_elsewhere' where org_id = $1", [
    org.orgId,
  ]);
  await expect(syncOrg(org.orgId, by)).rejects.toMatchObject({ code: "resource_missing" });
  expect(await org.plan()).toBe("starter");
});

test.each([
  ["it is cancelled", async (org) => stripe().subscriptions.cancel((await org.subscription()).id)],
  ["its customer is deleted", async (org) => stripe().customers.del(await org.customer())],
])("there is no second trial after %s", async (_, end) => {
  const org = await buyer(stack, "free");
  await submit(await org.checkout("pro"));
  await stack.settle();
  expect((await org.entitlements()).capabilities.audit_log).toMatchObject({ allowed: true, source: "trial" });
  await end(org);
  await submit(await org.checkout("pro"));
  expect(await org.subscription()).toMatchObject({ status: "active", trial_end: null });
});
