// These tests say what lib/billing relies on Stripe to do. They run against the stand-in, or against
// Stripe itself when STRIPE_CONTRACT_KEY is set. So they use only the API, and never assume an empty account.
import { afterEach, beforeEach, expect, vi } from "vitest";
import { startStandIn } from "../local/stripe-harness";
import { openSandbox, sandboxKey } from "./sandbox";
import { verdictOf, watchForObstacles } from "./verdict";

export { HALF_WAY, months, second, unique } from "./shop";

/** Stripe can take minutes to add up a meter. */
const PATIENCE_MS = 300_000;

export const key = sandboxKey(process.env.STRIPE_CONTRACT_KEY);

/** These only prepare a test. They fail on an account that lacks something, such as bank debits or Stripe Tax. */
const SET_UP = ["price", "meteredPrice", "promotionCode", "customer", "switchCard", "subscribe", "moveTo"];

/** A failure of `work` means that the test could not be tried. */
async function setUp(work) {
  try {
    return await work();
  } catch (error) {
    throw Object.assign(error, { inSetUp: true });
  }
}

export function useStripe() {
  if (key) vi.setConfig({ testTimeout: 3 * PATIENCE_MS });
  const account = {} as ReturnType<typeof openSandbox>;
  let obstacle: () => string | undefined;
  beforeEach(async () => {
    const opened = await (key ? openSandbox(key) : startStandIn());
    Object.assign(account, opened);
    for (const name of SET_UP) account[name] = (...params) => setUp(() => opened[name](...params));
    obstacle = watchForObstacles(account.stripe);
  });
  afterEach(({ task }) => {
    task.meta.verdict = verdictOf(task.result?.errors?.[0], obstacle());
    return account.cleanUp().finally(account.stop);
  });

  const expand = ["latest_invoice"];
  const readSubscription = (id) => account.stripe.subscriptions.retrieve(id, { expand });
  return Object.assign(account, {
    setUp,
    readSubscription,
    update: (id, params) => account.stripe.subscriptions.update(id, { ...params, expand }),
    /** The PaymentIntent behind an invoice, with its last charge. */
    async intentOf(invoice) {
      const expand = ["data.payment.payment_intent.latest_charge"];
      const { data } = await account.stripe.invoicePayments.list({ invoice, expand });
      return data[0]?.payment.payment_intent;
    },
    /** The types of the events about an object. */
    async eventsAbout(id, type) {
      const { data } = await account.stripe.events.list({ type, limit: 100 });
      return data.filter((event) => event.data.object.id === id).map((event) => event.type);
    },
    /** Each phase has the subscription's price, unless it names its own items. */
    async schedule({ id, price }, phases, more = {}) {
      const { subscriptionSchedules: schedules } = account.stripe;
      const { id: made, current_phase } = await schedules.create({ from_subscription: id });
      const [first, ...later] = phases.map((phase) => ({ items: [{ price }], ...phase }));
      const all = [{ ...first, start_date: current_phase.start_date }, ...later];
      return schedules.update(made, { proration_behavior: "none", phases: all, ...more });
    },
    /** What each renewal cost, up to August's. */
    async renewals({ customer }) {
      await account.moveTo("2027-08-02T00:00:00Z");
      const { data } = await account.stripe.invoices.list({ customer });
      return data
        .filter(({ billing_reason }) => billing_reason === "subscription_cycle")
        .map(({ total }) => total)
        .reverse();
    },
    /** Changes the price at once, as the app does. Returns the subscription, and the preview made just before. */
    async upgrade({ id, item }, price, more = {}) {
      const change = { items: [{ id: item, price }], proration_behavior: "always_invoice" };
      const preview = await account.stripe.invoices.createPreview({
        subscription: id,
        subscription_details: change,
        ...more,
      });
      const params = { ...change, ...more, payment_behavior: "pending_if_incomplete", expand };
      return { ...(await account.stripe.subscriptions.update(id, params)), preview };
    },
    pricesOf: async (id) => (await readSubscription(id)).items.data.map(({ price }) => price.id),
    /** For what Stripe does in the background. */
    eventually: (look) =>
      expect.poll(look, key ? { timeout: PATIENCE_MS, interval: 2_000 } : { timeout: 2_000 }),
  });
}
