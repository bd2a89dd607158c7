import { expect, test } from "vitest";
import { setOverage, startPackCheckout } from "@/lib/billing";
import { switchOverToTax } from "@/lib/billing/tax/switch-over";
import { stripe } from "@/lib/clients/stripe";
import { checkPrices } from "@/lib/doctor/catalog";
import { checkCheckout } from "@/lib/doctor/checkout";
import { checkTax } from "@/lib/doctor/tax";
import { consume } from "@/lib/entitlements";
import { listVersions } from "@/lib/operator/versions";
import { useStack } from "../support/stack";
import { by, submit } from "./buyer";
import { changer, DAY, refusal, seats, stripeBehaves, to } from "./changer";
import { alertsOf, CARD, driftOf, eventsOf, giveFreeMonth, lifetime } from "./shop";

// The tests run in order: the shop opens without tax, turns it on, and then includes it in its prices.
const stack = useStack({
  quick: true,
  endSubscriptions: true,
  startAt: "2027-04-01T00:00:00Z",
  pricing: { currency: "eur" },
});

const CODE = "txcd_10103001";
const GERMAN = { card: CARD, country: "DE" };
const sell = (behavior) =>
  stack.publish((draft) => {
    Object.assign(draft, { currency: "eur", tax: { behavior, code: CODE }, localCurrency: true });
    draft.plans.lifetime = lifetime;
  });
const taxOn = ({ total, total_taxes }) => [total, total_taxes.reduce((sum, { amount }) => sum + amount, 0)];
const latest = async (org) => taxOn((await org.invoices())[0]);
const sessionOf = async (org) =>
  (await stripe().checkout.sessions.list({ customer: await org.customer() })).data[0];

async function customer(plan, fields: object = GERMAN) {
  const org = await changer(stack, "free");
  expect(await submit(await org.checkout(plan), fields)).toContain("/billing/return");
  await stack.settle();
  return org;
}

async function switchOver(...by) {
  const outcomes = {};
  for await (const { orgId, ...outcome } of switchOverToTax(...by)) outcomes[orgId] = outcome;
  return outcomes;
}

test("without the new keys, Checkout asks for no tax, code, currency or invoice", async () => {
  const org = await changer(stack, "free");
  await startPackCheckout({ org: { id: org.orgId }, user: {}, pack: "calls_10k", by });
  const session = await sessionOf(org);
  expect(
    [session.automatic_tax.enabled, session.allow_promotion_codes, session.invoice_creation?.enabled].some(
      Boolean,
    ),
  ).toBe(false);
  expect(session.custom_text.submit.message).toContain(`${stack.env.APP_URL}/terms`);
  await expect(org.checkout("starter", "month", "ANY")).rejects.toMatchObject(refusal("no such code"));
});

test("earlier subscribers are taxed only after the switch-over, which previews what they then pay", async () => {
  const [plain, leaving, lost] = [
    await changer(stack, "starter"),
    await changer(stack, "pro"),
    await changer(stack, "pro"),
  ];
  for (const org of [plain, leaving])
    await stripe().customers.update(await org.customer(), { address: { country: "DE" } });
  await setOverage({ orgId: plain.orgId, capability: "api_calls", cap: 10_00, by });
  const versions = (await listVersions(1)).items.filter(({ key }) => key === "starter");
  await sell("exclusive");
  expect((await listVersions(1)).items.filter(({ key }) => key === "starter")).toEqual(versions);
  await stack.advance(32 * DAY);
  expect(await latest(plain)).toEqual([19_00, 0]);
  expect(await checkTax()).toMatchObject([
    { level: "warning", text: "Subscriptions that are not taxed: 3." },
  ]);

  await leaving.change(to("starter"));
  const previewed = await switchOver();
  expect(previewed).toMatchObject({
    [plain.orgId]: { before: 19_00, after: 22_61, tax: 3_61 },
    [leaving.orgId]: { before: 19_00, after: 22_61 },
    [lost.orgId]: { skipped: expect.stringContaining("where the customer is") },
  });
  expect((await plain.subscription()).automatic_tax.enabled).toBe(false);
  expect(await switchOver(by)).toEqual(previewed);
  expect(Object.keys(await switchOver(by))).toEqual([lost.orgId]);

  await consume(plain.orgId, "api_calls", { amount: 11_000 });
  await stack.job("report-overage");
  await stack.advance(31 * DAY);
  expect([await latest(plain), await latest(leaving), await latest(lost)]).toEqual([
    [24_99, 3_99],
    [22_61, 3_61],
    [49_00, 0],
  ]);
  expect(await eventsOf(stack, plain, "terms.tax_added")).toMatchObject([{ before: 19_00, after: 22_61 }]);
});

test("the switch-over warns someone whose next invoice is free, and taxes an upgrade in a free month", async () => {
  const [discounted, gifted] = [await changer(stack, "starter"), await changer(stack, "starter")];
  for (const org of [discounted, gifted])
    await stripe().customers.update(await org.customer(), { address: { country: "DE" } });
  const { id: coupon } = await stripe().coupons.create({ percent_off: 100, duration: "once" });
  await stripe().subscriptions.update((await discounted.subscription()).id, { discounts: [{ coupon }] });
  await giveFreeMonth(stack, gifted);
  expect((await switchOver(by))[discounted.orgId]).toMatchObject({ before: 0, after: 0, paysMore: true });
  await stack.settle();
  expect((await stack.mail(discounted.email)).at(-1).text).toContain("tax is added");

  const quote = await gifted.quote(to("pro"));
  await gifted.confirm(quote);
  expect(await latest(gifted)).toEqual([35_70, 5_70]);
  expect(quote.dueNow).toBeGreaterThanOrEqual(35_70);
});

test("a subscription is taxed at Checkout, on an upgrade as quoted, and in a scheduled phase", async () => {
  const org = await customer("starter");
  expect([await latest(org), (await org.shown()).tax]).toEqual([[22_61, 3_61], { behavior: "exclusive" }]);
  await stack.advance(7 * DAY);
  const quote = await org.quote(to("enterprise"));
  await org.confirm(quote);
  expect(quote.tax).toBeGreaterThan(0);
  expect([quote.isUpperBound, await latest(org)]).toEqual([false, [quote.dueNow, quote.tax]]);

  await org.change(to("pro"));
  await stack.advance(32 * DAY);
  expect(await latest(org)).toEqual([58_31, 9_31]);
  expect(await driftOf(org)).toEqual([]);
});

test("a pack and a lifetime plan get a taxed invoice, a business abroad pays no VAT, and a Swede pays in kronor", async () => {
  const org = await customer("lifetime");
  expect(await latest(org)).toEqual([236_81, 37_81]);
  await submit(await startPackCheckout({ org: { id: org.orgId }, user: {}, pack: "calls_10k", by }), GERMAN);
  expect(await latest(org)).toEqual([11_90, 1_90]);

  const business = await customer("starter", { ...GERMAN, tax_id: "DE123456789", name: "Example GmbH" });
  expect(await latest(business)).toEqual([19_00, 0]);
  const swede = await customer("starter", { card: CARD, country: "SE" });
  expect(await sessionOf(swede)).toMatchObject({
    amount_total: 23_75,
    presentment_details: { presentment_currency: "sek" },
  });
  expect((await stripe().products.retrieve("tollgate_starter")).tax_code).toBe(CODE);
});

test.each([
  [true, "tax_disabled"],
  [false, "invoice_stuck"],
])(
  "a customer who loses their address is asked for it, and the renewal raises an alert (%s: %s)",
  async (turnsOff, alert) => {
    await stripeBehaves(stack, { noAddressTurnsTaxOff: turnsOff });
    const org = await customer("starter");
    await stripe().customers.update(await org.customer(), {
      address: "",
      tax: { validate_location: "deferred" },
    });
    await expect(org.quote(to("pro"))).rejects.toMatchObject(refusal("need your billing address"));
    await stack.advance(32 * DAY);
    expect(await alertsOf(stack, org)).toEqual([alert]);
  },
);

test("prices that include tax are charged as shown, and earlier subscribers keep paying it on top", async () => {
  const earlier = await customer("starter");
  await sell("inclusive");
  const org = await customer("starter");
  expect([await latest(org), (await org.shown()).tax]).toEqual([[19_00, 3_03], { behavior: "inclusive" }]);

  // An upgrade in a free month has an invoice item of its own.
  await giveFreeMonth(stack, org);
  const quote = await org.quote(seats(2));
  await org.confirm(quote);
  expect([quote.dueNow, quote.isUpperBound, await latest(org)]).toEqual([10_00, false, [10_00, 1_60]]);

  expect((await earlier.quote(to("pro"))).taxAfter).toEqual({ behavior: "inclusive" });
  expect((await earlier.quote(seats(1))).taxAfter).toEqual({ behavior: "exclusive" });
  await stack.advance(32 * DAY);
  expect(await latest(earlier)).toEqual([22_61, 3_61]);
});

test("the doctor says when Stripe Tax is not set up, or collects nothing", async () => {
  for (const check of [checkTax, checkPrices, checkCheckout])
    expect(await check()).toMatchObject([{ level: "ok" }]);
  await stripeBehaves(stack, { stripeTax: "unregistered" });
  expect(await checkTax()).toMatchObject([
    { level: "fault", text: expect.stringContaining("collects nothing") },
  ]);
  await submit(`${stack.state.stripeUrl}/settings/account`, { stripeTax: "pending" });
  expect((await checkTax())[0]).toMatchObject({
    level: "fault",
    text: expect.stringContaining("head_office"),
  });
  expect(await checkCheckout()).toMatchObject([{ level: "fault" }]);
});
