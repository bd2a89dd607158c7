import { cache } from "react";
import type Stripe from "stripe";
import { stripe } from "@/lib/clients/stripe";
import { log } from "@/lib/runtime/log";
import { linkedCustomer } from "./customer";
import { isPaidFor, isTopUp } from "./top-ups/invoices";

/** How many invoices `recentInvoices` returns. */
export const INVOICES_SHOWN = 24;
/** Request options for a page that can render without Stripe's answer: a short timeout, and no retries. */
export const FAIL_FAST = { timeout: 3_000, maxNetworkRetries: 0 };

/** The most that Stripe returns in one request. */
export const STRIPE_PAGE = 100;

/** Reads a Stripe list until `most` of its items are `counted`, and returns all that it has read. */
export async function readUntil<Item>(
  list: AsyncIterable<Item>,
  most: number,
  counted: (item: Item) => boolean,
) {
  const read: Item[] = [];
  let count = 0;
  for await (const item of list) {
    read.push(item);
    if (counted(item) && ++count === most) break;
  }
  return read;
}

const isListed = (invoice: Stripe.Invoice) =>
  isTopUp(invoice) ? isPaidFor(invoice) : invoice.status !== "draft";

/**
 * Returns up to `most` of the org's invoices from Stripe, newest first. Null if a call to Stripe fails. It leaves out
 * drafts, and top-ups that are not paid, on which nothing is ever owed.
 */
export async function listInvoices(orgId: string, most: number, only?: Stripe.InvoiceListParams.Status) {
  const linked = await linkedCustomer(orgId);
  if (!linked || linked.deleted) return [];
  try {
    const query = { customer: linked.stripe_customer_id, status: only, limit: Math.min(most, STRIPE_PAGE) };
    return (await readUntil(stripe().invoices.list(query, FAIL_FAST), most, isListed))
      .filter(isListed)
      .map(({ id, number, created, total, amount_remaining, currency, status, hosted_invoice_url }) => ({
        id,
        number,
        total,
        remaining: amount_remaining,
        currency,
        status,
        issuedAt: new Date(created * 1000),
        url: hosted_invoice_url,
      }));
  } catch (error) {
    log("warn", "Could not list invoices", { orgId, error });
    return null;
  }
}

/** Returns the org's latest invoices, newest first and without drafts. Null if the call to Stripe fails. */
export const recentInvoices = cache((orgId: string) => listInvoices(orgId, INVOICES_SHOWN));

/** All that are still to be paid, however old. */
export const openInvoices = (orgId: string) => listInvoices(orgId, Infinity, "open");
