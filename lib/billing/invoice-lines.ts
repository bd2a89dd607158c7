import type Stripe from "stripe";
import { stripe } from "@/lib/clients/stripe";

/** All of an invoice's lines, up to 10,000. Stripe's invoice object includes only the first few. */
export function invoiceLines({ id, lines }: Stripe.Invoice) {
  if (!lines.has_more) return lines.data;
  return stripe().invoices.listLineItems(id, { limit: 100 }).autoPagingToArray({ limit: 10_000 });
}
