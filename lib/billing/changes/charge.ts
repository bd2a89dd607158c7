import Stripe from "stripe";
import { stripe } from "@/lib/clients/stripe";
import { conflict } from "@/lib/http/problem";
import { idOf } from "../access";
import { UPGRADE_OF } from "../payments";
import { explainMissingAddress } from "../tax/address";
import { invoiceItemTax } from "../tax/prices";
import { itemFor, type LiveSubscription } from "./live-subscription";

type Charge = { amount: number; description: string; atMost: number };

/**
 * Charges `amount`, with the plan's tax, on an invoice of its own, and returns that invoice.
 * Voids it and throws a conflict if it comes to more than `atMost`, or if the card does not pay it.
 */
export async function chargeNow(live: LiveSubscription, { amount, description, atMost }: Charge) {
  const { invoices, invoiceItems } = stripe();
  const { currency, automatic_tax, default_payment_method, default_tax_rates } = live.subscription;
  const customer = live.customer.id;
  const own = itemFor(live, live.held.plan)?.tax_rates;
  const taxRates = (own?.length ? own : (default_tax_rates ?? [])).map(idOf);
  const { id } = await invoices.create({
    customer,
    auto_advance: false,
    metadata: { [UPGRADE_OF]: live.subscription.id },
    pending_invoice_items_behavior: "exclude",
    ...(default_payment_method && { default_payment_method: idOf(default_payment_method) }),
    ...(automatic_tax.enabled && { automatic_tax: { enabled: true } }),
  });
  const tax = taxRates.length > 0 ? { tax_rates: taxRates } : await invoiceItemTax(live.subscription);
  await invoiceItems.create({ customer, invoice: id, amount, currency, description, ...tax });
  const invoice = await invoices.finalizeInvoice(id).catch(explainMissingAddress);
  if (invoice.status === "paid") return invoice;
  try {
    if (invoice.amount_due > atMost)
      throw conflict("This would cost more than was shown, so nothing was charged. Contact us to change it.");
    return await invoices.pay(id);
  } catch (error) {
    // The payment may have gone through, and only its reply been lost.
    const latest = await invoices.retrieve(id);
    if (latest.status === "paid") return latest;
    await invoices.voidInvoice(id);
    if (!(error instanceof Stripe.errors.StripeCardError)) throw error;
    throw conflict(`${error.message} Nothing has changed. Save another card under Manage billing.`);
  }
}
