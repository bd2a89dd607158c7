// Stripe is the truth about what was paid. This reads a customer's objects directly, past the product's sync.
// Times are in milliseconds.
import type Stripe from "stripe";
import { stripe } from "@/lib/clients/stripe";
import { ADDONS, type Addon, type Interval, PLANS, type Plan, sum } from "./terms";

export type Sold = Plan | Addon | "usage" | "pack" | "unknown";
export type Books = Awaited<ReturnType<typeof readCustomer>>;
export type Invoice = ReturnType<typeof invoiceOf>;
export type Line = Invoice["lines"][number];

export const DECLINED_CARD = "4000000000000341";
const NO_BOOKS: Books = {
  customer: undefined,
  card: "none",
  subscriptions: [],
  invoices: [],
  charges: [],
  packOrders: [],
};

const all = <T>(list: Stripe.ApiListPromise<T>) => list.autoPagingToArray({ limit: 10_000 });
const ms = (seconds: number | null | undefined) => (seconds ? seconds * 1000 : undefined);

const prices = new Map<string, { sells: Sold; interval?: Interval }>();

export async function readPrices() {
  for (const { id, product, recurring } of await all(stripe().prices.list({ limit: 100 }))) {
    const key = String(product).replace("tollgate_", "");
    const known = key in PLANS || key in ADDONS ? (key as Sold) : "unknown";
    const sells = recurring?.usage_type === "metered" ? "usage" : known;
    prices.set(id, { sells, interval: recurring?.interval as Interval });
  }
}

function lineOf({ pricing, amount, quantity, period, parent, description }: Stripe.InvoiceLineItem) {
  const price = pricing?.price_details.price as string | undefined;
  const unpriced = /pay as you go/.test(description)
    ? "usage"
    : /top-up/.test(description)
      ? "pack"
      : "unknown";
  const { sells, interval } = prices.get(price) ?? { sells: unpriced };
  const proration = Boolean(parent?.subscription_item_details?.proration);
  return { price, sells, interval, amount, quantity, proration, from: ms(period.start), to: ms(period.end) };
}

function invoiceOf(
  invoice: Stripe.Invoice,
  charges: Stripe.Charge[],
  credits: Stripe.CustomerBalanceTransaction[],
) {
  const { id, status, total } = invoice;
  const payment = invoice.payments.data[0]?.payment.payment_intent as string | undefined;
  const refunded = sum(
    charges.filter((each) => each.payment_intent === payment).map((each) => each.amount_refunded),
  );
  const credited = -sum(
    credits.filter((each) => Object.values(each.metadata).includes(id)).map((each) => each.amount),
  );
  return {
    ...{ id, status, total, payment, refunded },
    subscription: invoice.parent?.subscription_details.subscription as string | undefined,
    isRenewal: invoice.billing_reason === "subscription_cycle",
    isFirst: invoice.billing_reason === "subscription_create",
    url: invoice.hosted_invoice_url,
    created: ms(invoice.created),
    paidAt: ms(invoice.status_transitions.paid_at),
    attempts: invoice.attempt_count,
    nextAttemptAt: ms(invoice.next_payment_attempt),
    collected: invoice.amount_paid,
    fromBalance: (invoice.ending_balance ?? 0) - invoice.starting_balance,
    waived: invoice.pre_payment_credit_notes_amount,
    discounted: invoice.total_discount_amounts.length > 0,
    /** Whether the customer has all of its money back, on their card or on their balance. */
    givenBack: refunded + credited >= total,
    lines: invoice.lines.data.map(lineOf),
  };
}

function itemsOf(items: { price: string | { id: string }; quantity?: number }[]) {
  const sold = items
    .map(({ price, quantity }) => ({ ...prices.get(Object(price).id ?? price), quantity }))
    .filter(({ sells, quantity }) => sells !== "usage" && quantity > 0);
  const [{ interval }] = sold;
  return { interval, items: sold.map(({ sells, quantity }) => ({ sells: sells as Plan | Addon, quantity })) };
}

function subscriptionOf(subscription: Stripe.Subscription) {
  const { id, status, items, cancel_at } = subscription;
  const schedule = subscription.schedule as Stripe.SubscriptionSchedule | null;
  const phase = schedule?.phases.find(({ start_date }) => start_date === schedule.current_phase?.end_date);
  const next: { at: number } & Partial<ReturnType<typeof itemsOf>> = cancel_at
    ? { at: ms(cancel_at) }
    : phase && { at: ms(phase.start_date), ...itemsOf(phase.items) };
  return {
    ...{ id, status, next, ...itemsOf(items.data) },
    anchor: ms(subscription.billing_cycle_anchor),
    trialEnd: ms(subscription.trial_end),
    endedAt: ms(subscription.ended_at),
    endedUnpaid: subscription.cancellation_details?.reason === "payment_failed",
  };
}

async function readCustomer({ id: customer, invoice_settings }: Stripe.Customer) {
  const of = { customer, limit: 100 };
  const [subscriptions, invoices, charges, sessions, credits] = await Promise.all([
    all(stripe().subscriptions.list({ ...of, status: "all", expand: ["data.schedule"] })),
    all(stripe().invoices.list({ ...of, expand: ["data.payments"] })),
    all(stripe().charges.list(of)),
    all(stripe().checkout.sessions.list({ ...of, status: "complete" })),
    all(stripe().customers.listBalanceTransactions(customer, { limit: 100 })),
  ]);
  // The price of pay-as-you-go is made when somebody first turns it on.
  if (subscriptions.some(({ items }) => items.data.some(({ price }) => !prices.has(price.id))))
    await readPrices();
  const method =
    subscriptions.find(({ ended_at }) => !ended_at)?.default_payment_method ??
    invoice_settings.default_payment_method;
  const last4 = method && (await stripe().paymentMethods.retrieve(String(method))).card.last4;
  const collected = charges.filter(({ status }) => status === "succeeded");
  return {
    customer: customer as string | undefined,
    card: (!last4 ? "none" : DECLINED_CARD.endsWith(last4) ? "declined" : "good") as
      | "none"
      | "declined"
      | "good",
    subscriptions: subscriptions.map(subscriptionOf),
    /** Newest first. */
    invoices: invoices.map((invoice) => invoiceOf(invoice, collected, credits)),
    charges: collected.map(({ id, amount, payment_intent }) => ({ id, amount, payment: payment_intent })),
    /** Bought in Checkout, with no invoice. */
    packOrders: sessions
      .filter(({ mode, invoice }) => mode === "payment" && !invoice)
      .map((each) => ({
        id: each.id,
        payment: each.payment_intent,
        price: each.amount_subtotal,
        collected: each.amount_total,
      })),
  };
}

/** Each org's books, in the same order. */
export async function readBooks(orgs: { orgId: string }[]): Promise<Books[]> {
  const customers = await all(stripe().customers.list({ limit: 100 }));
  return Promise.all(
    orgs.map(({ orgId }) => {
      const customer = customers.find(({ metadata }) => metadata.org_id === orgId);
      return customer ? readCustomer(customer) : NO_BOOKS;
    }),
  );
}
