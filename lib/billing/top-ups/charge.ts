import type Stripe from "stripe";
import { minimumCharge, type Tax } from "@/lib/catalog";
import { stripe } from "@/lib/clients/stripe";
import { db, rows } from "@/lib/clients/supabase";
import { withLease } from "../changes/lock";
import { purchaseMetadata } from "../packs/payments";
import { type Attempt, type Failure, refusalShape } from "./attempt";
import { hasTaxLocation, prepareCustomer } from "./card";
import { costOf, TOP_UP_ID } from "./invoices";
import type { Terms } from "./terms";

const LEASE_TRIES = 20;

/**
 * Invoices a pack and charges the saved card. Returns the reason if it stops short of that, and throws if Stripe does,
 * as for a decline. Whatever happens, call `closeAttempt` next.
 *
 * It runs once for an attempt, in the process that wrote the attempt down, and is never resumed. So no repeat can
 * charge twice, and nothing relies on Stripe's idempotency keys, which expire and which replay a failure.
 */
export async function charge(attempt: Attempt, terms: Terms, tax?: Tax): Promise<Failure | undefined> {
  const customer = attempt.stripe_customer_id;
  const card = await prepareCustomer(customer);
  if (!card) return "no_card";
  const refusalOf = async (invoice: Stripe.Invoice) =>
    problemWith(invoice, terms) ?? (await approve(attempt, card, costOf(invoice)));

  const early = await approve(attempt, card, terms.price);
  if (early) return early;
  if (tax && !(await hasTaxLocation(customer))) return "no_address";

  const draft = await draftInvoice(attempt, card, terms, tax);
  // Finalising can take money too, from the customer's credit.
  const asDraft = await refusalOf(draft);
  if (asDraft) return asDraft;
  const finalize = () => stripe().invoices.finalizeInvoice(draft.id, { auto_advance: false });
  // An upgrade that is being confirmed counts on that credit. Without it, it would charge more than was shown.
  const invoice = await (draft.starting_balance < 0
    ? withLease(attempt.org_id, finalize, LEASE_TRIES)
    : finalize());
  if (invoice.status === "paid") return undefined;
  const asIssued = await refusalOf(invoice);
  if (asIssued) return asIssued;
  await stripe().invoices.pay(invoice.id, { off_session: true, payment_method: card });
}

async function approve({ id, org_id }: Attempt, method: string, charge: number) {
  const answer = await rows(db().rpc("approve_top_up", { org: org_id, attempt: id, method, charge }));
  return answer === "approved" ? undefined : refusalShape.parse(answer);
}

async function draftInvoice(
  { id, org_id, stripe_customer_id: customer }: Attempt,
  card: string,
  terms: Terms,
  tax?: Tax,
) {
  const { invoices, invoiceItems } = stripe();
  const { name, price, currency, days, plus_tax } = terms;
  const { id: invoice } = await invoices.create({
    customer,
    currency,
    // Stripe picks the types of payment that the invoice takes from this, and knows of no subscription here.
    default_payment_method: card,
    auto_advance: false,
    pending_invoice_items_behavior: "exclude",
    // Or it would inherit the customer's discount, and use up one that was meant for the subscription.
    discounts: "",
    metadata: {
      ...purchaseMetadata(org_id, { ...terms, expiresAfterDays: days ?? undefined }),
      [TOP_UP_ID]: id,
    },
    ...(tax && { automatic_tax: { enabled: true } }),
  });
  // It names its invoice, so it is never a pending item that a renewal could pick up.
  await invoiceItems.create({
    ...{ customer, invoice, currency },
    amount: price,
    description: `${name} (automatic top-up)`,
    ...(tax && { tax_behavior: plus_tax ? "exclusive" : "inclusive", tax_code: tax.code }),
  });
  return invoices.retrieve(invoice);
}

/** Whether the invoice would charge for more than the pack. */
function problemWith({ id, subtotal, starting_balance, currency }: Stripe.Invoice, { price }: Terms) {
  if (subtotal !== price) throw new Error(`Invoice ${id} is for ${subtotal}, and its pack costs ${price}`);
  // A smaller debt is what was left of an earlier invoice, and too little for Stripe to charge by itself.
  return starting_balance >= minimumCharge(currency) ? "balance_owed" : undefined;
}
