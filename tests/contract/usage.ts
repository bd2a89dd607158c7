import { second, type useStripe } from "./harness";

export function metering(account: ReturnType<typeof useStripe>) {
  const use = ({ event_name }, stripe_customer_id, value, more = {}) =>
    account.stripe.billing.meterEvents.create({
      event_name,
      payload: { stripe_customer_id, value: String(value) },
      ...more,
    });

  async function total(meter, customer, start_time, end_time) {
    const { data } = await account.stripe.billing.meters.listEventSummaries(meter.id, {
      customer,
      start_time,
      end_time,
    });
    return data[0]?.aggregated_value ?? 0;
  }

  /** A $20 plan with a metered item. */
  async function metered(interval) {
    const { meter, price } = await account.meteredPrice();
    const { id, item, customer } = await account.subscribe({
      items: [{ price: await account.price(2000, interval) }],
    });
    await account.update(id, { items: [{ price }], proration_behavior: "none" });
    /** 1,500 units on April 5, which cost $4. */
    async function addUsage() {
      await account.moveTo("2027-04-10T00:00:00Z");
      await use(meter, customer, 1_500, { timestamp: second("2027-04-05") });
      await account
        .eventually(() => total(meter, customer, second("2027-04-01"), second("2027-04-10")))
        .toBe(1_500);
    }
    /** The totals of all but the first, oldest first. */
    const invoices = async () =>
      (await account.stripe.invoices.list({ customer })).data
        .map(({ total }) => total)
        .reverse()
        .slice(1);
    /** Over the invoices that are not void. */
    const usageBilled = async () =>
      (await account.stripe.invoices.list({ customer })).data
        .flatMap(({ status, lines }) => (status === "void" ? [] : lines.data))
        .filter(({ pricing }) => pricing.price_details.price === price)
        .reduce((sum, { amount }) => sum + amount, 0);
    return { id, item, customer, meter, price, invoices, usageBilled, addUsage };
  }

  async function withUsage(interval) {
    const subscription = await metered(interval);
    await subscription.addUsage();
    return subscription;
  }

  return { use, total, metered, withUsage };
}
