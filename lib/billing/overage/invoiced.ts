import type Stripe from "stripe";
import { stripe } from "@/lib/clients/stripe";
import { idOf } from "../access";
import { invoiceLines } from "../invoice-lines";
import { isReportedBefore, type Period, seconds } from "./report-meter";

const DAY = 86_400;

/** What Stripe's invoices have billed for a period's usage. A change of plan can spread it over several. */
export async function readInvoiced(period: Period) {
  const [stamp, end] = [seconds(period.stamp), seconds(period.period_end)];
  const found: { invoice: Stripe.Invoice; line: Stripe.InvoiceLineItem }[] = [];
  let planChanged = false;
  for await (const invoice of stripe().invoices.list({ customer: period.customer, limit: 20 })) {
    if (invoice.created < stamp) break;
    if (isForChange(invoice) && invoice.created <= end) planChanged = true;
    // The change was never paid for, and neither was the usage on its invoice.
    if (isForChange(invoice) && invoice.status === "void") continue;
    for (const line of await invoiceLines(invoice))
      if (await billsFor(period, invoice, line)) found.push({ invoice, line });
  }
  return {
    // The amount, because a line's quantity may be in units or in started blocks.
    amount: found.reduce((sum, { line }) => sum + line.amount, 0),
    draft: found.find(({ invoice }) => invoice.status === "draft")?.invoice,
    newest: found[0]?.invoice,
    /** Whether an invoice has billed up to the period's end. */
    isComplete: found.some(({ invoice, line }) => !isForChange(invoice) || line.period.end >= end),
    planChanged,
  };
}

/** Whether the invoice is for a change of plan, not a renewal. */
const isForChange = ({ billing_reason }: Stripe.Invoice) => billing_reason === "subscription_update";

/**
 * Whether an invoice line bills for this period's usage. Usage is billed in arrears, and all of a period's meter
 * events have the same timestamp, its `stamp`.
 */
async function billsFor(period: Period, invoice: Stripe.Invoice, line: Stripe.InvoiceLineItem) {
  const { start, end } = line.period;
  const [stamp, periodEnd] = [seconds(period.stamp), seconds(period.period_end)];
  const reachesStamp = isForChange(invoice) ? isReportedBefore(period, end) : stamp <= end;
  const looksBack = reachesStamp && seconds(period.period_start) < end && end <= invoice.created;
  // After a change of plan, the next line starts where that invoice's ended.
  const isInside = start <= stamp || (start < periodEnd && end < periodEnd + DAY);
  const price = line.pricing?.price_details?.price;
  if (!price || !looksBack || !isInside) return false;
  return (await stripe().prices.retrieve(idOf(price))).metadata.tollgate_meter === period.capability;
}
