import type Stripe from "stripe";
import { stripe } from "@/lib/clients/stripe";
import { idOf, isLive } from "../access";
import { INVOICE_DAYS } from "../alerts";
import { LATE_PAYMENT_DAYS } from "../cleanup";
import type { Paced } from "../pace";
import { paidAfterEnd, planCharge } from "../paid-time";
import { isOpenDispute, isPayable, prepaidLines } from "../payments";
import { readPrices } from "../read";
import type { Prices } from "../timeline";
import { cannotBeFinalised } from "../unpaid";
import type { Progress, Step } from "./progress";

// Scans invoices, disputes and refunds for problems that a subscription's status does not show. Like scan.ts, it only
// collects suspects for confirm.ts.

const REFUND_DAYS = 30;

type Page = { data: { id: string }[]; has_more: boolean; customers: Stripe.Charge["customer"][] };
type List = (params: { limit: number; starting_after?: string }) => Promise<Page>;

const since = (days: number) => ({ gte: Math.floor(Date.now() / 1000) - days * 86_400 });

const invoices =
  (status: Stripe.InvoiceListParams.Status, days: number): List =>
  async (params) => {
    const expand = ["data.parent.subscription_details.subscription"];
    const page = await stripe().invoices.list({
      ...params,
      status,
      expand,
      created: since(days),
    });
    const prices = await readPrices([], page.data);
    const suspects = page.data.filter((invoice) => isSuspect(invoice, prices));
    return { ...page, customers: suspects.map(({ customer }) => customer) };
  };

const disputes: List = async (params) => {
  const page = await stripe().disputes.list({
    ...params,
    created: since(INVOICE_DAYS),
    expand: ["data.charge"],
  });
  const suspects = page.data.filter((dispute) => dispute.status === "lost" || isOpenDispute(dispute));
  return {
    ...page,
    customers: suspects.map(({ charge }) => (typeof charge === "string" ? null : charge.customer)),
  };
};

const refunds: List = async (params) => {
  const page = await stripe().refunds.list({
    ...params,
    created: since(REFUND_DAYS),
    expand: ["data.charge"],
  });
  const customers = page.data.map(({ charge }) =>
    typeof charge === "object" && charge?.refunded ? charge.customer : null,
  );
  return { ...page, customers };
};

const LISTS = [
  invoices("open", INVOICE_DAYS),
  invoices("uncollectible", INVOICE_DAYS),
  invoices("void", INVOICE_DAYS),
  invoices("draft", INVOICE_DAYS),
  invoices("paid", LATE_PAYMENT_DAYS),
  disputes,
  refunds,
];

/** Checks the next page of `LISTS`. The cursor is the list's index and the last id, as in "2 in_123". */
export async function scanInvoices({ cursor = "0", suspects }: Progress, paced: Paced): Promise<Step> {
  const [index, starting_after] = cursor.split(" ");
  const list = LISTS[Number(index)];
  if (!list) return { phase: "postgres" };
  const { data, has_more, customers } = await paced(1, () => list({ limit: 100, starting_after }));
  const found = new Set(customers.flatMap((customer) => (customer ? idOf(customer) : [])));
  for (const { customer } of suspects) found.delete(customer ?? "");
  return {
    phase: "invoices",
    cursor: has_more ? `${index} ${data.at(-1)?.id}` : `${Number(index) + 1}`,
    suspects: [...found].map((customer) => ({ customer, orgId: null })),
  };
}

function isSuspect(invoice: Stripe.Invoice, prices: Prices): boolean {
  const subscription = invoice.parent?.subscription_details?.subscription;
  if (invoice.status === "draft") return cannotBeFinalised(invoice);
  if (!subscription || typeof subscription === "string") return false;
  if (!isLive(subscription)) {
    const unsettled = isPayable(invoice) || paidAfterEnd(subscription, invoice);
    return unsettled && planCharge(subscription, invoice, prices) > 0;
  }
  // scan.ts has covered past-due subscriptions. An active one's latest open invoice is just waiting for its payment.
  const isPending = invoice.status === "open" && invoice.id === subscription.latest_invoice;
  if (subscription.status !== "active" || invoice.status === "paid" || isPending) return false;
  return prepaidLines(invoice).some(
    ({ price, period }) => prices.has(price) && period.end > Date.now() / 1000,
  );
}
