import { writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { boughtTerms, confirmChange, currentSubscription, quoteChange, setOverage } from "@/lib/billing";
import { adoptSubscribers, parseMapping } from "@/lib/billing/adopt";
import { decide } from "@/lib/billing/changes/decide";
import { readLiveSubscription } from "@/lib/billing/changes/live-subscription";
import { priceIdFor } from "@/lib/billing/prices";
import { publishCatalog } from "@/lib/billing/publish";
import { reconcile } from "@/lib/billing/reconcile";
import { stripe } from "@/lib/clients/stripe";
import { db } from "@/lib/clients/supabase";
import { currentCatalog } from "@/lib/entitlements/catalog";
import { launch } from "@/local/children";
import { toVariables } from "@/local/environment";
import { shop, unique } from "../contract/shop";
import { useStack } from "../support/stack";
import { by } from "./buyer";

const stack = useStack({ quick: true, startAt: "2027-04-01T00:00:00Z", endSubscriptions: true });
const DAY = 86_400;
const wait = async () => {};
const old = () => shop(stripe());

/** A subscriber from before the app. */
async function subscriber(items, { customer: details = {}, ...more } = {}) {
  const email = `${unique()}@example.com`;
  const customer = await old().customer("pm_card_visa", { email, ...details });
  const lines = [items].flat().map((item) => (typeof item === "string" ? { price: item } : item));
  const { id } = await old().subscribe({
    customer,
    items: lines,
    billing_mode: { type: "classic" },
    ...more,
  });
  return { id, customer, email };
}

async function adopt(mapping, options = {}) {
  const results = {};
  for await (const each of adoptSubscribers(parseMapping(mapping), { by, wait, ...options }))
    results[each.customer] = each;
  return results;
}

const orgOf = async ({ customer }) =>
  (await stack.sql("select org_id from billing_customers where stripe_customer_id = $1", [customer]))[0]
    ?.org_id;
const entitlementsOf = async (who) =>
  (await stack.api(`/api/v1/orgs/${await orgOf(who)}/entitlements`, { token: stack.state.serviceToken }))
    .body;
const written = () =>
  stack.sql("select (select count(*) from audit_log) as audit, (select count(*) from auth.users) as users");
const lastEvent = async () => (await stripe().events.list({ limit: 1 })).data[0].id;

async function change(who, request) {
  const orgId = await orgOf(who);
  const { quotedAt, token, dueNow } = await quoteChange(orgId, request);
  return { dueNow, outcome: await confirmChange({ orgId, request, quotedAt, token, by }) };
}

test("a subscriber keeps their price, period and card, and is an ordinary one from then on", async () => {
  const [price, seat] = [await old().price(15_00), await old().price(3_00)];
  const ada = await subscriber([price, { price: seat, quantity: 2 }], { customer: { name: " Ada & Co " } });
  await stripe().prices.update(price, { active: false });
  await stack.advance(15 * DAY);
  const mapping = { prices: { [price]: "starter", [seat]: "extra_seats" } };
  const [before, event, onSale] = [await written(), await lastEvent(), await priceIdFor("starter", "month")];

  const rehearsal = await adopt(mapping, { dryRun: true });
  expect(await written()).toEqual(before);
  expect(await adopt(mapping)).toEqual(rehearsal);
  await stack.settle();
  expect(await lastEvent()).toBe(event);
  expect(await stack.mail(ada.email)).toEqual([]);
  expect(await priceIdFor("starter", "month")).toBe(onSale);

  const orgId = await orgOf(ada);
  expect(await entitlementsOf(ada)).toMatchObject({
    plan: "starter",
    capabilities: { seats: { limit: 7 }, api_calls: { resetsAt: expect.stringMatching(/^2027-05-01/) } },
  });
  const audited = await stack.sql("select distinct subject, actor from audit_log where org_id = $1", [orgId]);
  for (const subject of ["orgs", "members", "grants", "billing_customers"])
    expect(audited).toContainEqual({ subject, actor: by.actor });
  const after = await written();
  expect((await adopt(mapping))[ada.customer].outcome).toBe("linked");
  expect(await written()).toEqual(after);
  expect((await reconcile({ actor: "test", dryRun: true, wait })).results).toEqual([]);

  // She has no password until she follows the link that "Forgot password" mails her.
  await db().auth.resetPasswordForEmail(ada.email);
  await expect.poll(() => stack.mail(ada.email)).toHaveLength(1);
  const [{ id }] = await stack.sql("select id from auth.users where email = $1", [ada.email]);
  const login = { email: ada.email, password: "a new password" };
  await db().auth.admin.updateUserById(id, { password: login.password });
  const page = await stack.api("/billing", { headers: { cookie: await stack.cookiesFor(login) } });
  expect(page.body.replaceAll("<!-- -->", "")).toMatch(/Ada &amp; Co.*its price of \$15/s);

  // Half a month of one more seat at her $3, and then of $49 in place of her $15.
  expect(await change(ada, { addon: "extra_seats", quantity: 3 })).toEqual({ dueNow: 1_50, outcome: "paid" });
  expect(await change(ada, { plan: "pro", interval: "month" })).toEqual({ dueNow: 17_00, outcome: "paid" });
  await stripe().subscriptions.cancel(ada.id);
  await stack.settle();
  expect((await entitlementsOf(ada)).plan).toBe("free");
});

test("a yearly subscriber in classic mode can turn on pay-as-you-go, and today's amount is today's version", async () => {
  const [yearly, same] = [await old().price(150_00, "year"), await old().price(19_00)];
  const [bo, cy] = [await subscriber(yearly), await subscriber(same)];
  await adopt({ prices: { [yearly]: "starter", [same]: "starter" } });
  const termsOf = async (who) => boughtTerms(await currentSubscription(db(), await orgOf(who)));
  expect(await termsOf(bo)).toMatchObject({ yearly_price: 150_00, outdated: true });
  expect(await termsOf(cy)).toMatchObject({ monthly_price: 19_00, outdated: false });
  expect(await priceIdFor("starter", "month")).not.toBe(same);

  await setOverage({ orgId: await orgOf(bo), capability: "api_calls", cap: 10_00, by });
  expect((await stripe().subscriptions.retrieve(bo.id)).items.data).toHaveLength(2);
});

test("one who pays by invoice is told that they cannot upgrade in the app", async () => {
  const contract = await readLiveSubscription((await stack.org("starter")).orgId);
  // The stand-in sends no invoices.
  contract.subscription.collection_method = "send_invoice";
  const shop = { catalog: await currentCatalog(), offers: [] };
  expect(() => decide({ plan: "pro", interval: "month" }, contract, shop)).toThrow("paid by invoice");
});

test("whoever cannot be adopted as they are is skipped with the reason, and nothing is made for them", async () => {
  const [price, seat] = [await old().price(15_00), await old().price(3_00)];
  const quarterly = await old().price(40_00, "month", {
    recurring: { interval: "month", interval_count: 3 },
  });
  const twice = await subscriber(price);
  await old().subscribe({ customer: twice.customer, items: [{ price }] });
  const squatted = await subscriber(price);
  await db().auth.admin.createUser({ email: squatted.email, password: "someone else's" });
  const cases = [
    [twice, "several subscriptions"],
    [squatted, "never confirmed"],
    [await subscriber(price, { customer: { email: "" } }), "no mail address"],
    [await subscriber(await old().price(7_00)), "($7 / month) is not in the mapping"],
    [await subscriber(await old().price(7_00, "month", { currency: "eur" })), "pays in EUR"],
    [await subscriber(quarterly), "bills every 3 month"],
    [await subscriber(seat), "must map to a plan"],
    [await subscriber({ price, quantity: 4 }), "not priced per member"],
  ];
  const mapping = { prices: { [price]: "starter", [seat]: "extra_seats" } };
  const [{ users }] = await written();
  const results = await adopt(mapping);
  for (const [who, reason] of cases) {
    expect(results[who.customer]).toMatchObject({
      outcome: "skipped",
      reason: expect.stringContaining(reason),
    });
    expect(await orgOf(who)).toBeUndefined();
  }
  expect(await written()).toMatchObject([{ users }]);
});

test("a trial and an unpaid renewal come over as they are, and one person can own many paying orgs", async () => {
  const price = await old().price(40_00);
  const late = await subscriber(price);
  await old().switchCard(late.customer, "pm_card_chargeCustomerFail");
  await stack.advance(32 * DAY);
  const trial = await subscriber(price, { trial_period_days: 10 });
  const { id: user, email } = await stack.user();
  const theirs = [];
  for (let i = 0; i < 4; i++)
    theirs.push(await subscriber(price, { customer: { email: email.toUpperCase() } }));

  const results = await adopt({ prices: { [price]: "pro" } });
  expect(results[trial.customer].notes).toEqual(["in a trial"]);
  expect(results[late.customer].notes).toEqual([expect.stringContaining("past due")]);
  for (const who of [trial, late, ...theirs]) expect((await entitlementsOf(who)).plan).toBe("pro");
  expect(await stack.sql("select from members where user_id = $1 and role = 'owner'", [user])).toHaveLength(
    4,
  );
  const { grace_ends_at } = await currentSubscription(db(), await orgOf(late));
  const [unpaid] = (await stripe().invoices.list({ customer: late.customer, status: "open" })).data;
  expect(Date.parse(grace_ends_at) / 1000).toBe(unpaid.period_end + 7 * DAY);
});

test("a per-seat plan needs as many people as it bills for, and a team over its limit makes no org", async () => {
  const catalog = structuredClone(await currentCatalog());
  catalog.plans.team = { ...catalog.plans.starter, name: "Team", price: { month: 12_00 }, perSeat: true };
  await publishCatalog(catalog, by);
  const price = await old().price(10_00);
  const [pair, crowd] = [await subscriber({ price, quantity: 2 }), await subscriber({ price, quantity: 6 })];
  const prices = { [price]: "team" };
  expect((await adopt({ prices }))[pair.customer].reason).toContain("pays for 2 members and would have 1");

  const people = (count) => Array.from({ length: count }, () => `${unique()}@example.com`);
  const members = { [pair.customer]: people(2), [crowd.customer]: people(6) };
  const results = await adopt({ prices, members });
  expect(results[pair.customer]).toMatchObject({ outcome: "adopted", owner: members[pair.customer][0] });
  expect(await stack.sql("select from stale_seats")).toEqual([]);
  expect(results[crowd.customer]).toMatchObject({
    outcome: "skipped",
    reason: expect.stringMatching(/limit/),
  });
  expect(await orgOf(crowd)).toBeUndefined();

  // Once the plan is retired, nobody may be moved to the adopted price, though its version is the newest.
  catalog.plans.team.retired = true;
  await publishCatalog(catalog, by);
  const targets = "select monthly_price from priced_versions where key = 'team' and id = target_id";
  expect(await stack.sql(targets)).toEqual([{ monthly_price: 12_00 }]);
});

test("a run that Stripe cuts short is finished by the next, on any page, and two at once make one org", async () => {
  const price = await old().price(15_00);
  const [oldest, older] = [await subscriber(price), await subscriber(price)];
  await stack.fault("webhooks", "down");
  await Promise.all(Array.from({ length: 100 }, () => stripe().customers.create()));
  const newest = await subscriber(price);
  const [bystander, mapping] = [await old().customer(), { prices: { [price]: "starter" } }];

  const run = adoptSubscribers(parseMapping(mapping), { by, wait });
  expect((await run.next()).value).toEqual({ customer: bystander, outcome: "not_subscribed" });
  await stripe().subscriptions.cancel(newest.id);
  await stack.fault("stripe", "down");
  await expect(run.next()).rejects.toMatchObject({ type: expect.stringMatching(/^Stripe/) });
  await stack.fault("stripe", "ok");

  const both = await Promise.all([adopt(mapping), adopt(mapping)]);
  expect((await entitlementsOf(newest)).plan).toBe("free");
  for (const { customer } of [oldest, older])
    expect(both.map((results) => results[customer].outcome).sort()).toEqual(["adopted", "linked"]);
});

test("every mistake in a mapping is named by its path, and nothing is written", async () => {
  const [good, euro, free] = [
    await old().price(15_00),
    await old().price(7_00, "month", { currency: "eur" }),
    await old().price(0),
  ];
  const [misnamed, ours] = [await old().price(1_00), await priceIdFor("pro", "month")];
  const mistakesIn = (mapping) =>
    adopt(mapping).then(
      () => [],
      ({ mistakes }) => mistakes.map(({ path, message }) => `${path}: ${message}`),
    );
  const before = await written();
  const prices = {
    [good]: "starter",
    [misnamed]: "Pro",
    [euro]: "pro",
    [free]: "pro",
    [ours]: "starter",
    price_0: "pro",
  };
  expect(await mistakesIn({ prices, members: { cus_0: ["a@example.com"] } })).toEqual(
    [
      `prices.${misnamed}: "Pro" is not on sale. Use one of starter, pro`,
      `prices.${euro}: is in EUR`,
      `prices.${free}: costs nothing`,
      `prices.${ours}: already stands for "pro"`,
      "prices.price_0: Stripe has no such price",
      "members.cus_0: Stripe has no such customer",
    ].map((text) => expect.stringContaining(text)),
  );
  expect(
    await mistakesIn({ prices: { prod_1: "pro", price_1: 5 }, members: { cus_1: ["ada"] }, price: {} }),
  ).toEqual(
    [
      "prices.prod_1: is a product's id",
      "prices.price_1: must be the key",
      'members.cus_1.0: "ada" is not',
      '"price"',
    ].map((text) => expect.stringContaining(text)),
  );
  expect(await written()).toEqual(before);
});

test("the command rehearses when npm has taken its flag, and exits with 2 while someone is skipped", async () => {
  const price = await old().price(15_00);
  const [ada, nameless] = [await subscriber(price), await subscriber(price, { customer: { email: "" } })];
  const file = `${stack.dataDir}/mapping.json`;
  async function command(mapping, env = {}) {
    writeFileSync(file, JSON.stringify({ prices: { [price]: "starter" }, ...mapping }));
    const script = launch(process.execPath, ["--import", "tsx", "scripts/adopt.ts", file], {
      env: { ...process.env, ...toVariables(stack.env), ...env },
    });
    return { exitCode: await script.exited, output: script.output() };
  }
  expect(await command({}, { npm_config_dry_run: "true" })).toEqual({
    exitCode: 2,
    output: expect.stringContaining(
      `[would adopt] ${ada.customer}: ${ada.email} (new account); starter at $15 / month`,
    ),
  });
  expect(await orgOf(ada)).toBeUndefined();
  expect(await command({ members: { [nameless.customer]: [ada.email] } })).toEqual({
    exitCode: 0,
    output: expect.stringContaining("Adopted: 2. Skipped: 0."),
  });
});
