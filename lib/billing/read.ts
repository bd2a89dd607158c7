import type Stripe from "stripe";
import { stripe, unlessMissing } from "@/lib/clients/stripe";
import { db, rows } from "@/lib/clients/supabase";
import { isLive } from "./access";
import { WITH_DISCOUNTS } from "./discounts";
import { rates } from "./overage/item";
import { prepaidLines } from "./payments";
import { readInvoices } from "./read-invoices";
import type { StripeCustomerState } from "./state";
import { type Prices, priceIdsOf } from "./timeline";
import { usesTopUps } from "./top-ups/invoices";

/** A customer's subscriptions are read up to this many, newest first. */
const MAX_SUBSCRIPTIONS = { limit: 1_000 };
const PAGE = 100;

/**
 * Reads a customer and its subscriptions from Stripe. Throws if Stripe has never had this customer: that means that
 * the key is of another account or mode, and must not be taken as the end of a subscription.
 */
export async function readCustomer(id: string): Promise<Omit<StripeCustomerState, "invoices">> {
  const customer = await stripe().customers.retrieve(id);
  if (customer.deleted) return { customer, subscriptions: [] };
  const subscriptions = await stripe()
    .subscriptions.list({ customer: id, status: "all", expand: ["data.schedule"], limit: PAGE })
    .autoPagingToArray(MAX_SUBSCRIPTIONS);
  return { customer, subscriptions };
}

/** The requests that `readBilling` makes, for `paced`: the customer, its subscriptions, invoices and payments. */
export const READ_REQUESTS = 4;

/** Like `readCustomer`, with the customer's invoices too. A live subscription's discounts take one more request. */
export async function readBilling(id: string): Promise<StripeCustomerState> {
  const { customer, subscriptions } = await readCustomer(id);
  const { invoices = [], topUps } = (await invoicesIfAny({ customer, subscriptions })) ?? {};
  for (const each of subscriptions.filter((each) => isLive(each) && each.discounts.length > 0))
    each.discounts = (await stripe().subscriptions.retrieve(each.id, { expand: [WITH_DISCOUNTS] })).discounts;
  return { customer, subscriptions, invoices, topUps };
}

async function invoicesIfAny({ customer, subscriptions }: Omit<StripeCustomerState, "invoices">) {
  // A deleted customer shows no metadata, and its top-ups can still be refunded. Stripe may refuse to list them.
  if (customer.deleted) return readInvoices(customer.id, []).catch(unlessMissing);
  if (subscriptions.length > 0 || usesTopUps(customer)) return readInvoices(customer.id, subscriptions);
}

/** A page of Stripe's customers, newest first, each with its subscriptions that are not cancelled. */
export const readCustomerPage = (after?: string) =>
  stripe().customers.list({
    limit: PAGE,
    starting_after: after,
    expand: ["data.subscriptions", "data.subscriptions.data.schedule"],
  });

/**
 * The catalog's terms for each price on these subscriptions and invoices. They are matched by price id, because a
 * lookup key can be moved to another price.
 */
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
