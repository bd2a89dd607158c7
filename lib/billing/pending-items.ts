import type Stripe from "stripe";
import { stripe } from "@/lib/clients/stripe";
import { idOf } from "./access";

/** The charges and credits that wait for the customer's next invoice, such as for a member who joined. Up to 10,000. */
export const pendingItems = ({ customer }: Stripe.Subscription) =>
  stripe()
    .invoiceItems.list({ customer: idOf(customer), pending: true, limit: 100 })
    .autoPagingToArray({ limit: 10_000 });

/** Puts the pending items on an invoice of their own, because a subscription that has ended makes no more invoices. */
export async function invoicePendingItems(ended: Stripe.Subscription): Promise<void> {
  const [newest] = await pendingItems(ended);
  if (!newest) return;
  const { customer, default_payment_method, automatic_tax, default_tax_rates } = ended;
  await stripe().invoices.create(
    {
      customer: idOf(customer),
      pending_invoice_items_behavior: "include",
      auto_advance: true,
      ...(default_payment_method && { default_payment_method: idOf(default_payment_method) }),
      ...(automatic_tax.enabled && { automatic_tax: { enabled: true } }),
      ...(default_tax_rates?.length ? { default_tax_rates: default_tax_rates.map(idOf) } : {}),
    },
    { idempotencyKey: `invoice:${newest.id}` },
  );
}
