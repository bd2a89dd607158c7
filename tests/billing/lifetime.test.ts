import { afterEach, expect, test, vi } from "vitest";
import { lifetimePlans, readImpact, syncOrg } from "@/lib/billing";
import { stripe } from "@/lib/clients/stripe";
import { checkCheckout } from "@/lib/doctor/checkout";
import { consume } from "@/lib/entitlements";
import { readFigures } from "@/lib/operator/figures";
import { pricing } from "../support/example";
import { useStack } from "../support/stack";
import { by, submit } from "./buyer";
import { changer, DAY, refusal, seats, to } from "./changer";
import { alertsOf, CARD, driftOf, eventsOf, lifetime, makeCode } from "./shop";

const custom = {
  name: "Custom",
  contact: "mailto:sales@example.com",
  entitlements: { projects: "unlimited" },
};
const plans = { ...pricing.plans, lifetime, custom };
const stack = useStack({ quick: true, endSubscriptions: true, pricing: { plans, promotionCodes: true } });
afterEach(() => vi.restoreAllMocks());

const DEBIT = "000000000009";

async function buy(org, fields: object = { card: CARD }, code?: string) {
  expect(await submit(await org.checkout("lifetime", "month", code), fields)).toContain("/billing/return");
  await stack.settle();
  return (await stripe().charges.list({ customer: await org.customer() })).data[0]?.id;
}

async function holder(plan = "free") {
  const org = await changer(stack, plan);
  return { ...org, charge: await buy(org) };
}

async function atStripe(charge, action) {
  expect(await submit(`${stack.state.stripeUrl}/payment/${charge}`, { action })).toBeTruthy();
  await stack.settle();
}

test("it is bought once, has an invoice, and is no monthly revenue", async () => {
  const org = await holder();
  expect([await org.plan(), await org.limit("projects")]).toEqual(["lifetime", 20]);
  expect(await org.invoices()).toMatchObject([{ status: "paid", total: 199_00 }]);
  await expect(org.checkout("lifetime")).rejects.toMatchObject(refusal("already have all that Lifetime"));
  await expect(org.checkout("starter")).rejects.toMatchObject(refusal("already have all that Starter"));

  const figures = await readFigures();
  expect(figures.revenue).toEqual([]);
  expect(figures.lifetime).toMatchObject([{ key: "lifetime", orgs: 1, amount: 199_00 }]);
  await syncOrg(org.orgId, by);
  await stack.settle();
  expect(await eventsOf(stack, org, "purchase.paid")).toMatchObject([
    { kind: "lifetime", item: "lifetime", amount: 199_00, currency: "usd" },
  ]);
  expect(await org.grants()).toHaveLength(1);
  expect(await driftOf(org)).toEqual([]);
});

test("of two open checkouts only the newer can be paid", async () => {
  const org = await changer(stack, "free");
  const first = await org.checkout("lifetime");
  await buy(org);
  expect(await submit(first, { card: CARD })).toBeNull();
  expect(await lifetimePlans(org.orgId)).toHaveLength(1);
});

test("a subscription that is no better ends with the purchase, and meters go on resetting", async () => {
  const org = await holder("starter");
  expect([await org.plan(), await org.shown(), await org.subscription()]).toEqual([
    "lifetime",
    null,
    undefined,
  ]);
  expect(await eventsOf(stack, org, "subscription.ended")).toMatchObject([{ plan: "starter" }]);

  expect((await consume(org.orgId, "api_calls", { amount: 20_000 })).allowed).toBe(true);
  expect((await consume(org.orgId, "api_calls")).allowed).toBe(false);
  await stack.advance(32 * DAY);
  expect(await consume(org.orgId, "api_calls")).toMatchObject({ allowed: true, remaining: 19_999 });
  expect((await org.invoices()).map(({ total }) => total)).toEqual([199_00, 19_00]);
});

test("a better subscription wins while it lasts, and leaves the lifetime plan when it ends", async () => {
  const org = await changer(stack, "pro");
  const page = await (await fetch(await org.checkout("lifetime"))).text();
  expect(page).toContain("Your Pro subscription gives more than this, so it goes on until you cancel it.");
  await buy(org);
  expect([await org.plan(), await org.limit("projects")]).toEqual(["pro", 50]);
  await expect(org.quote(to("starter"))).rejects.toMatchObject(refusal("lifetime plan already gives"));

  const quote = await org.quote(to("free"));
  expect((await readImpact(org.orgId, quote)).losses).toContainEqual(
    expect.objectContaining({ key: "projects", from: "50", to: "20" }),
  );
  await org.confirm(quote);
  await stack.advance(32 * DAY);
  expect([await org.plan(), await org.limit("projects")]).toEqual(["lifetime", 20]);

  await submit(await org.checkout("enterprise"));
  await stack.settle();
  expect(await org.plan()).toBe("enterprise");
  expect(await driftOf(org)).toEqual([]);
});

test("add-ons can make a subscription the better, and a scheduled downgrade becomes its end", async () => {
  const [bigger, leaving] = [await changer(stack, "starter"), await changer(stack, "pro")];
  await bigger.change(seats(3));
  await leaving.change(to("starter"));
  for (const org of [bigger, leaving]) await buy(org);
  expect([await bigger.limit("seats"), await bigger.limit("projects")]).toEqual([8, 20]);
  const { cancel_at, period_end, next_change } = await leaving.shown();
  expect([cancel_at, next_change, await leaving.plan()]).toEqual([period_end, null, "pro"]);
});

test("a partial refund and a dispute that is won leave it, and a full refund or a lost dispute ends it", async () => {
  const [refunded, disputed, kept] = [await holder(), await holder(), await holder()];
  await stripe().refunds.create({ charge: refunded.charge, amount: 50_00 });
  for (const { charge } of [disputed, kept]) await atStripe(charge, "dispute");
  await atStripe(kept.charge, "won");
  expect(await Promise.all([refunded, disputed, kept].map((org) => org.plan()))).toEqual(
    Array(3).fill("lifetime"),
  );

  await stripe().refunds.create({ charge: refunded.charge });
  await atStripe(disputed.charge, "lost");
  expect([await refunded.plan(), await disputed.plan(), await kept.plan()]).toEqual([
    "free",
    "free",
    "lifetime",
  ]);
  expect(await eventsOf(stack, refunded, "payment.lifetime_ended")).toMatchObject([{ reason: "refunded" }]);
  expect(await alertsOf(stack, disputed)).toEqual(["plan_disputed", "plan_dispute_lost"]);

  await buy(refunded);
  expect(await refunded.plan()).toBe("lifetime");
});

test("with the tab closed and the webhooks lost, reconciliation grants it and later ends it", async () => {
  const org = await changer(stack, "starter");
  const page = await org.checkout("lifetime");
  await stack.fault("webhooks", "down");
  await submit(page, { card: CARD });
  await stack.settle();
  expect(await org.plan()).toBe("starter");
  expect(await driftOf(org)).toMatchObject([
    { kind: "lifetime", direction: "too_little", outcome: "repaired" },
  ]);
  expect([await org.plan(), await org.subscription()]).toEqual(["lifetime", undefined]);

  const [charge] = (await stripe().charges.list({ customer: await org.customer() })).data;
  await atStripe(charge.id, "dispute");
  await driftOf(org);
  expect(await alertsOf(stack, org)).toContain("plan_disputed");
  await atStripe(charge.id, "lost");
  expect(await driftOf(org)).toMatchObject([
    { kind: "lifetime", direction: "too_much", outcome: "repaired" },
  ]);
  expect(await org.plan()).toBe("free");
});

test("if Stripe fails to end the subscription, the plan is granted and reconciliation ends it", async () => {
  const org = await changer(stack, "starter");
  const page = await org.checkout("lifetime");
  await stack.fault("webhooks", "down");
  await submit(page, { card: CARD });
  vi.spyOn(stripe().subscriptions, "cancel").mockRejectedValueOnce(new Error("Stripe is down"));
  await expect(syncOrg(org.orgId, by)).rejects.toThrow("Stripe is down");
  expect(await org.limit("projects")).toBe(20);
  expect(await driftOf(org)).toMatchObject([{ kind: "lifetime", outcome: "repaired" }]);
  expect(await org.subscription()).toBeUndefined();
});

test("a bank debit gives it when the money arrives, and cannot be followed by a second", async () => {
  const org = await changer(stack, "free");
  const bounced = await buy(org, { card: DEBIT });
  expect(await org.plan()).toBe("free");
  for (const plan of ["lifetime", "starter"])
    await expect(org.checkout(plan)).rejects.toMatchObject(refusal("no need to pay again"));
  await org.checkout("pro");
  await atStripe(bounced, "fail");
  expect(await eventsOf(stack, org, "payment.debit_failed")).toMatchObject([{ lifetime: "lifetime" }]);
  await atStripe(await buy(org, { card: DEBIT }), "succeed");
  expect(await org.plan()).toBe("lifetime");
});

test("a second payment that was started outside the app raises an alert, and its refund takes nothing away", async () => {
  const org = await holder();
  const [{ customer, metadata, success_url }] = (
    await stripe().checkout.sessions.list({ customer: await org.customer() })
  ).data;
  const line_items = [{ price: metadata.price, quantity: 1 }];
  await submit(
    (
      await stripe().checkout.sessions.create({
        mode: "payment",
        managed_payments: { enabled: false },
        customer,
        metadata,
        success_url,
        line_items,
      })
    ).url,
  );
  await stack.settle();
  expect(await alertsOf(stack, org)).toEqual(["paid_twice"]);
  await atStripe(org.charge, "refund");
  expect([await org.plan(), await eventsOf(stack, org, "payment.lifetime_ended")]).toEqual(["lifetime", []]);
});

test("a code for 100% gives it with no card", async () => {
  const org = await changer(stack, "free");
  expect(await buy(org, {}, await makeCode({ percent_off: 100 }))).toBeUndefined();
  expect(await org.plan()).toBe("lifetime");
});

test("it outlasts its Stripe customer, a price that cannot be mapped, and a change of its terms", async () => {
  const [deleted, unmapped] = [await holder(), await holder("pro")];
  await stripe().customers.del(await deleted.customer());
  const { id, items } = await unmapped.subscription();
  const product_data = { name: "A deal" };
  const price = await stripe().prices.create({
    product_data,
    currency: "usd",
    unit_amount: 1_00,
    recurring: { interval: "month" },
  });
  await stripe().subscriptions.update(id, { items: [{ id: items.data[0].id, price: price.id }] });
  await stack.settle();
  await stack.publish((draft) => {
    draft.plans.lifetime = {
      ...lifetime,
      price: { once: 299_00 },
      entitlements: { ...lifetime.entitlements, projects: 12 },
    };
    draft.plans.custom = custom;
  });
  await driftOf(deleted);
  expect([await deleted.plan(), await deleted.limit("projects")]).toEqual(["lifetime", 20]);
  expect(await lifetimePlans(unmapped.orgId)).toHaveLength(1);
  await expect(deleted.checkout("lifetime")).rejects.toMatchObject(refusal("already have"));
});

test("a contact plan is not sold, and choosing it does not cancel", async () => {
  await expect((await changer(stack, "free")).checkout("custom")).rejects.toMatchObject(
    refusal("not for sale"),
  );
  await expect((await changer(stack, "starter")).quote(to("custom"))).rejects.toMatchObject(
    refusal("Contact us"),
  );
});

test("the doctor can open Checkout for a shop that sells only a lifetime plan", async () => {
  const { free, ...paid } = pricing.plans;
  const retired = Object.entries(paid).map(([key, plan]) => [key, { ...plan, retired: true }]);
  await stack.publish((draft) =>
    Object.assign(draft, { plans: { free, lifetime, ...Object.fromEntries(retired) }, addons: {} }),
  );
  expect(await stack.sql("select billing_interval from offers")).toEqual([{ billing_interval: "once" }]);
  expect(await checkCheckout()).toMatchObject([{ level: "ok" }]);
});
