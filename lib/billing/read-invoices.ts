import type Stripe from "stripe";
import { stripe } from "@/lib/clients/stripe";
import { idOf, invoicesOf } from "./access";
import { invoiceLines } from "./invoice-lines";
import { paidAfterEnd } from "./paid-time";
import { chargeOf, type Invoice, paymentOf } from "./payments";
import { isTopUp } from "./top-ups/invoices";

/** A customer's newest invoices and payments are read up to this many. */
const PAGE = 100;
/** Or up to this many if top-ups are among them, so that those do not crowd out the subscription's. */
const WITH_TOP_UPS = 1_000;
/** An invoice comes with its first ten lines. The rest are read for this many of the newest invoices. */
const WITH_ALL_LINES = 12;

/**
 * The customer's `invoices`, and apart from them those of its `topUps`, newest first and each with its payment. It
 * takes two requests for each 100, and more only if an invoice is unpaid, disputed or paid late.
 */
export async function readInvoices(customer: string, subscriptions: Stripe.Subscription[]) {
  const listed = stripe().invoices.list({ customer, limit: PAGE, expand: ["data.payments"] });
  const payments = stripe().paymentIntents.list({ customer, limit: PAGE, expand: ["data.latest_charge"] });
  const [firstPage] = await Promise.all([listed, payments]);
  const most = { limit: firstPage.data.some(isTopUp) ? WITH_TOP_UPS : PAGE };
  const [all, intents] = await Promise.all([
    listed.autoPagingToArray(most),
    payments.autoPagingToArray(most),
  ]);
  const [invoices, topUps]: [Invoice[], Invoice[]] = [[], []];
  for (const invoice of all)
    (isTopUp(invoice) ? topUps : invoices).push({ ...invoice, payment: await readPayment(invoice, intents) });

  const late = subscriptions.flatMap((subscription) =>
    invoicesOf(subscription, invoices).filter((invoice) => paidAfterEnd(subscription, invoice)),
  );
  const newest = invoices.slice(0, WITH_ALL_LINES);
  if (newest.some((each) => each.status !== "paid" || each.payment?.disputeLost || late.includes(each)))
    for (const invoice of newest.filter(({ lines }) => lines.has_more))
      invoice.lines = { ...invoice.lines, data: await invoiceLines(invoice), has_more: false };
  if (late.length > 0 && subscriptions.length > 1) await markCredited(customer, late);
  return { invoices, topUps };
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
