import { randomUUID } from "node:crypto";
import type Stripe from "stripe";

/** Where every test's clock starts. April has 30 days, so a proration half way is exact. */
export const START = "2027-04-01T00:00:00Z";
export const HALF_WAY = "2027-04-16T00:00:00Z";
export const second = (iso: string) => Date.parse(iso) / 1000;

export const months = (interval_count: number) => ({ interval: "month", interval_count });

/** A name that nothing else in the account has. */
export const unique = () => `contract_${randomUUID().replaceAll("-", "")}`;

/** Makes what a test needs, and notes how to remove it. `ownCustomers` gives the fields that set its customers apart. */
export function shop(stripe: Stripe, ownCustomers = async () => ({})) {
  const undo: (() => Promise<unknown>)[] = [];
  const later = (work: () => Promise<unknown>) => undo.unshift(work);

  async function price(unit_amount: number, interval = "month", more = {}) {
    const product_data = { name: `Plan ${unit_amount}` };
    const recurring = { interval };
    const made = await stripe.prices.create({
      currency: "usd",
      unit_amount,
      recurring,
      product_data,
      ...more,
    });
    // Stripe deletes neither a price nor a product that has one.
    later(() => stripe.products.update(made.product, { active: false }));
    later(() => stripe.prices.update(made.id, { active: false }));
    return made.id;
  }

  /** Stripe debits a bank account only with a mandate, and may want the account verified first. */
  async function saveBankAccount(customer: string, payment_method: string) {
    const setup = await stripe.setupIntents.create({
      customer,
      payment_method,
      allowed_payment_method_types: ["us_bank_account"],
      confirm: true,
      mandate_data: { customer_acceptance: { type: "offline" } },
    });
    if (setup.status === "requires_action")
      await stripe.setupIntents.verifyMicrodeposits(setup.id, { descriptor_code: "SM11AA" });
    return { id: setup.payment_method };
  }

  /** Takes the name of a test card or of a test bank account. */
  async function switchCard(customer: string, name: string) {
    const { id } = name.startsWith("pm_usBankAccount")
      ? await saveBankAccount(customer, name)
      : await stripe.paymentMethods.attach(name, { customer });
    await stripe.customers.update(customer, { invoice_settings: { default_payment_method: id } });
  }

  function deleteLater({ id }) {
    later(async () => (await stripe.customers.retrieve(id)).deleted || stripe.customers.del(id));
    return id;
  }

  async function customer(card?: string, more = {}) {
    const id = deleteLater(await stripe.customers.create({ ...(await ownCustomers()), ...more }));
    if (card) await switchCard(id, card);
    return id;
  }

  return {
    later,
    deleteLater,
    ownCustomers,
    price,
    customer,
    switchCard,
    /** A customer with a good card, on $20 a month. */
    async subscribe(more = {}) {
      const subscription = await stripe.subscriptions.create({
        customer: more.customer ?? (await customer("pm_card_visa")),
        items: more.items ?? [{ price: await price(2000) }],
        ...more,
      });
      const [item] = subscription.items.data;
      return { ...subscription, item: item.id, price: item.price.id };
    },
    /** A code for a new coupon with these `terms`. Deleting the coupon ends the code. */
    async promotionCode(terms, more = {}) {
      const { id: coupon } = await stripe.coupons.create(terms);
      later(() => stripe.coupons.del(coupon));
      return stripe.promotionCodes.create({ promotion: { type: "coupon", coupon }, ...more });
    },
    /** $2 per started 1,000. */
    async meteredPrice() {
      const { meters } = stripe.billing;
      const default_aggregation = { formula: "sum" };
      const meter = await meters.create({ display_name: "Calls", event_name: unique(), default_aggregation });
      later(() => meters.deactivate(meter.id));
      const terms = {
        recurring: { interval: "month", usage_type: "metered", meter: meter.id },
        transform_quantity: { divide_by: 1_000, round: "up" },
      };
      return { meter, price: await price(200, "month", terms) };
    },
    /** As the app opens one, unless `order` says otherwise. */
    async checkout(order) {
      const { sessions } = stripe.checkout;
      const session = await sessions.create({
        success_url: "https://example.com/done?id={CHECKOUT_SESSION_ID}",
        cancel_url: "https://example.com",
        managed_payments: { enabled: false },
        ...order,
      });
      later(
        async () => (await sessions.retrieve(session.id)).status !== "open" || sessions.expire(session.id),
      );
      return session;
    },
    async portal(settings) {
      const { configurations } = stripe.billingPortal;
      const { id } = await configurations.create(settings);
      // The first that an account has may become its default, which has to stay active.
      later(
        async () =>
          (await configurations.retrieve(id)).is_default || configurations.update(id, { active: false }),
      );
      return id;
    },
    /** Newest first. It tries every step, and then throws those that failed. */
    async cleanUp() {
      const errors = [];
      for (const work of undo.splice(0)) await work().catch((error) => errors.push(error));
      if (errors.length > 0) throw new AggregateError(errors, "Some test objects are left in Stripe.");
    },
  };
}
