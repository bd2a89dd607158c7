import type Stripe from "stripe";
import { stripe } from "@/lib/clients/stripe";

/** An invoice comes with only its first lines. This gives up to 10,000. */
export function invoiceLines({ id, lines }: Stripe.Invoice) {
  if (!lines.has_more) return lines.data;
  return stripe().invoices.listLineItems(id, { limit: 100 }).autoPagingToArray({ limit: 10_000 });
}
