import type Stripe from "stripe";
import { stripe } from "@/lib/clients/stripe";
import { db, rows } from "@/lib/clients/supabase";
import { isLive } from "./access";
import { rates } from "./overage/item";
import type { Reading } from "./state";
import { type Prices, priceIdsOf } from "./timeline";

/** A customer's subscriptions, and a subscription's open invoices, are read up to this many, newest first. */
const MOST = { limit: 1_000 };
const PAGE = 100;

/** Throws if Stripe has never had this customer: that means a key from another account or mode, not a lapse. */
export async function readCustomer(id: string): Promise<Reading> {
  const customer = await stripe().customers.retrieve(id);
  if (customer.deleted) return { customer, subscriptions: [], invoices: [] };
  const subscriptions = await stripe()
    .subscriptions.list({ customer: id, status: "all", expand: ["data.schedule"], limit: PAGE })
    .autoPagingToArray(MOST);
  const invoices = await Promise.all(subscriptions.filter(isLive).map(readInvoices));
  return { customer, subscriptions, invoices: invoices.flat() };
}

/** Newest first, each with the subscriptions that are not cancelled. */
export const readCustomerPage = (after?: string) =>
  stripe().customers.list({
    limit: PAGE,
    starting_after: after,
    expand: ["data.subscriptions", "data.subscriptions.data.schedule"],
  });

async function readInvoices({ id: subscription, status, pause_collection }: Stripe.Subscription) {
  const { invoices } = stripe();
  const all = (status: "open" | "uncollectible") =>
    invoices.list({ subscription, status, limit: PAGE }).autoPagingToArray(MOST);
  const [open, writtenOff] =
    status === "past_due" ? await Promise.all([all("open"), all("uncollectible")]) : [[], []];
  const paid =
    status === "trialing" || pause_collection || writtenOff.length > 0
      ? (await invoices.list({ subscription, status: "paid", limit: PAGE })).data
      : [];
  return [...open, ...writtenOff, ...paid];
}

/** By id, which unlike a lookup key never moves to another price. */
export async function readPrices(subscriptions: Stripe.Subscription[]): Promise<Prices> {
  const ids = [...new Set(subscriptions.filter(isLive).flatMap(priceIdsOf))];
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
