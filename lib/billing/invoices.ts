import { cache } from "react";
import { stripe } from "@/lib/clients/stripe";
import { log } from "@/lib/runtime/log";
import { linkedCustomer } from "./customer";
import { isPaidFor, isTopUp } from "./top-ups/invoices";

/** How many invoices the billing page lists. Older ones are in Stripe's portal. */
export const INVOICES_SHOWN = 24;
/** Request options for a page that can render without Stripe's answer: a short timeout, and no retries. */
export const FAIL_FAST = { timeout: 3_000, maxNetworkRetries: 0 };

/**
 * Returns the org's latest invoices from Stripe, newest first. Null if the call to Stripe fails. It leaves out drafts,
 * and top-ups that are not paid, on which nothing is ever owed.
 */
export const recentInvoices = cache(async (orgId: string) => {
  const linked = await linkedCustomer(orgId);
  if (!linked || linked.deleted) return [];
  try {
    const query = { customer: linked.stripe_customer_id, limit: INVOICES_SHOWN };
    const { data } = await stripe().invoices.list(query, FAIL_FAST);
    return data
      .filter((each) => (isTopUp(each) ? isPaidFor(each) : each.status !== "draft"))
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
});
