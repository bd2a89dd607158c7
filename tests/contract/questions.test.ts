import { expect } from "vitest";
import { PORTAL_FEATURES } from "@/lib/billing/portal";
import { HALF_WAY, key, useStripe } from "./harness";
import { question, yesOrNo } from "./question";
import { metering } from "./usage";

// Stripe's documentation does not settle these, so the app is written for each answer.

const account = useStripe();
const { readSubscription: read, update } = account;
const { use, total, metered, withUsage } = metering(account);

/** Whether Stripe takes the request. A refusal for any other reason than `cause` is thrown. */
const accepts = (request, cause) =>
  request.then(
    () => true,
    (error) => (error.statusCode === 400 && cause.test(error.message) ? false : Promise.reject(error)),
  );

question(account, "Does an upgrade bill the usage so far?", yesOrNo("upgradeBillsUsage"), async () => {
  const { id, item, usageBilled } = await withUsage("month");
  await account.moveTo(HALF_WAY);
  await update(id, {
    items: [{ id: item, price: await account.price(5000) }],
    proration_behavior: "always_invoice",
    payment_behavior: "pending_if_incomplete",
  });
  const atOnce = await usageBilled();
  await account.moveTo("2027-05-02T00:00:00Z");
  expect(await usageBilled()).toBe(400);
  return atOnce > 0 ? "yes" : "no";
});

question(
  account,
  "Which archived prices does a schedule's phase take?",
  {
    none: { phasesTakeArchivedPrices: "never" },
    "the subscription's own": { phasesTakeArchivedPrices: "current" },
    any: { phasesTakeArchivedPrices: "always" },
  },
  async () => {
    const { prices, subscriptionSchedules: schedules } = account.stripe;
    const [{ id, price }, other] = [await account.subscribe(), await account.price(1000)];
    const { id: schedule, current_phase } = await schedules.create({ from_subscription: id });
    const takes = async (archived) => {
      await prices.update(archived, { active: false });
      const phases = [{ ...current_phase, items: [{ price }] }, { items: [{ price: archived }] }];
      return accepts(schedules.update(schedule, { phases }), /active|archived/i);
    };
    const [anothers, own] = [await takes(other), await takes(price)];
    if (own) return anothers ? "any" : "the subscription's own";
    return anothers ? "only another" : "none";
  },
);

question(
  account,
  "Does a card saved in the portal replace the subscription's own?",
  yesOrNo("portalReplacesSubscriptionCard"),
  async ({ skip }) => {
    skip(
      Boolean(key) && !process.env.STRIPE_CONTRACT_PORTAL,
      "No API fills in the portal. Set STRIPE_CONTRACT_PORTAL=1 to be given a link, and save a card there.",
    );
    const { billingPortal, customers, paymentMethods } = account.stripe;
    const customer = await account.customer();
    const own = (await paymentMethods.attach("pm_card_visa", { customer })).id;
    const { id } = await account.subscribe({ customer, default_payment_method: own });
    const configuration = await account.portal({ features: PORTAL_FEATURES });
    const flow_data = { type: "payment_method_update" };
    const { url } = await billingPortal.sessions.create({ customer, configuration, flow_data });

    const card = "5555 5555 5555 4444";
    if (key) console.log(`Within five minutes, save the card ${card} at ${url}`);
    else await account.submit(url, { card });
    const saved = async () => (await customers.retrieve(customer)).invoice_settings.default_payment_method;
    await account.setUp(() => account.eventually(saved).not.toBeNull());
    // Stripe may change the subscription a little after the customer.
    await account.moveTo(HALF_WAY);
    return (await read(id)).default_payment_method === own ? "no" : "yes";
  },
);

question(
  account,
  "Does invoice_now need prorate to make an invoice?",
  yesOrNo("invoiceNowNeedsProrate"),
  async () => {
    const [without, withProrate] = [await metered("month"), await metered("month")];
    for (const each of [without, withProrate]) await each.addUsage();
    await account.stripe.subscriptions.cancel(without.id, { invoice_now: true });
    await account.stripe.subscriptions.cancel(withProrate.id, { invoice_now: true, prorate: true });
    await account.moveTo(HALF_WAY);
    expect(await withProrate.usageBilled()).toBe(400);
    const billed = await without.usageBilled();
    expect([0, 400]).toContain(billed);
    return billed === 0 ? "yes" : "no";
  },
);

// These two can differ from one account, or one day, to the next.

question(account, "Is Managed Payments on by default?", yesOrNo("managedPayments"), async () => {
  const line_items = [{ price: await account.price(2000), quantity: 1 }];
  const session = account.checkout({ mode: "subscription", line_items, managed_payments: undefined });
  if (!(await accepts(session, /tax.code/i))) return "yes";
  expect((await session).managed_payments?.enabled).toBeFalsy();
  return "no";
});

question(
  account,
  "Is a meter event counted as soon as it is accepted?",
  { yes: { meterLagSeconds: 0 }, no: { meterLagSeconds: 60 } },
  async () => {
    const { meter } = await account.meteredPrice();
    const customer = account.deleteLater(await account.stripe.customers.create());
    const timestamp = Math.floor(Date.now() / 60_000) * 60 - 3_600;
    await use(meter, customer, 1, { timestamp });
    return (await total(meter, customer, timestamp, timestamp + 60)) === 1 ? "yes" : "no";
  },
);
