import type Stripe from "stripe";
import { stripe } from "@/lib/clients/stripe";
import { db, rows } from "@/lib/clients/supabase";
import { rates } from "./overage/item";
import { prepaidLines } from "./payments";
import { readInvoices } from "./read-invoices";
import type { StripeCustomerState } from "./state";
import { type Prices, priceIdsOf } from "./timeline";

/** A customer's subscriptions are read up to this many, newest first. */
const MAX_SUBSCRIPTIONS = { limit: 1_000 };
const PAGE = 100;

/** Throws if Stripe has never had this customer: that means a key from another account or mode, not a lapse. */
export async function readCustomer(id: string): Promise<Omit<StripeCustomerState, "invoices">> {
  const customer = await stripe().customers.retrieve(id);
  if (customer.deleted) return { customer, subscriptions: [] };
  const subscriptions = await stripe()
    .subscriptions.list({ customer: id, status: "all", expand: ["data.schedule"], limit: PAGE })
    .autoPagingToArray(MAX_SUBSCRIPTIONS);
  return { customer, subscriptions };
}

/** For pacing: the customer, its subscriptions, its invoices and its payments. */
export const READ_REQUESTS = 4;

/** The customer with its invoices too. Throws as `readCustomer` does. */
export async function readBilling(id: string): Promise<StripeCustomerState> {
  const { customer, subscriptions } = await readCustomer(id);
  const invoices = subscriptions.length > 0 ? await readInvoices(id, subscriptions) : [];
  return { customer, subscriptions, invoices };
}

/** Newest first, each with the subscriptions that are not cancelled. */
export const readCustomerPage = (after?: string) =>
  stripe().customers.list({
    limit: PAGE,
    starting_after: after,
    expand: ["data.subscriptions", "data.subscriptions.data.schedule"],
  });

/** By id, which unlike a lookup key never moves to another price. */
export async function readPrices(
  subscriptions: Stripe.Subscription[],
  invoices: Stripe.Invoice[] = [],
): Promise<Prices> {
  const invoiced = invoices.flatMap(prepaidLines).map(({ price }) => price);
  const ids = [...new Set([...subscriptions.flatMap(priceIdsOf), ...invoiced])];
  if (ids.length === 0) return new Map();
  const prices = await rows(
    db()
      .from("stripe_prices")
      .select("id, billing_interval, plan_versions (id, kind, key, monthly_price, per_seat, overage)")
      .in("id", ids),
  );
  return new Map(
    prices.map(({ id, billing_interval: interval, plan_versions: terms }) => [
      id,
      { ...terms, interval, overage: rates.parse(terms.overage) },
    ]),
  );
}
