import type Stripe from "stripe";
import { stripe } from "@/lib/clients/stripe";
import { idOf, invoicesOf } from "./access";
import { invoiceLines } from "./invoice-lines";
import { paidAfterEnd } from "./paid-time";
import { chargeOf, type Invoice, paymentOf } from "./payments";

/** A customer's newest invoices and payments are read up to this many. */
const PAGE = 100;
/** An invoice comes with its first ten lines. The rest are read for this many of the newest invoices. */
const WITH_ALL_LINES = 12;

/**
 * The customer's invoices, newest first, each with its payment. It takes two requests, and more only if an invoice is
 * unpaid, disputed or paid late.
 */
export async function readInvoices(
  customer: string,
  subscriptions: Stripe.Subscription[],
): Promise<Invoice[]> {
  const [listed, intents] = await Promise.all([
    stripe().invoices.list({ customer, limit: PAGE, expand: ["data.payments"] }),
    stripe().paymentIntents.list({ customer, limit: PAGE, expand: ["data.latest_charge"] }),
  ]);
  const invoices: Invoice[] = [];
  for (const invoice of listed.data)
    invoices.push({ ...invoice, payment: await readPayment(invoice, intents.data) });

  const late = subscriptions.flatMap((subscription) =>
    invoicesOf(subscription, invoices).filter((invoice) => paidAfterEnd(subscription, invoice)),
  );
  const newest = invoices.slice(0, WITH_ALL_LINES);
  if (newest.some((each) => each.status !== "paid" || each.payment?.disputeLost || late.includes(each)))
    for (const invoice of newest.filter(({ lines }) => lines.has_more))
      invoice.lines = { ...invoice.lines, data: await invoiceLines(invoice), has_more: false };
  if (late.length > 0 && subscriptions.length > 1) await markCredited(customer, late);
  return invoices;
}

async function readPayment({ payments }: Stripe.Invoice, intents: Stripe.PaymentIntent[]) {
  const all = payments?.data ?? [];
  const id = (all.find(({ status }) => status === "paid") ?? all[0])?.payment.payment_intent;
  const intent = id && intents.find((each) => each.id === idOf(id));
  if (!intent) return undefined;
  const charge = chargeOf(intent);
  return paymentOf(
    intent,
    charge?.disputed ? (await stripe().disputes.list({ charge: charge.id })).data : [],
  );
}

async function markCredited(customer: string, invoices: Invoice[]) {
  const { data } = await stripe().customers.listBalanceTransactions(customer, { limit: PAGE });
  for (const invoice of invoices)
    invoice.credited = data.some(({ metadata }) => metadata?.late_invoice === invoice.id);
}
