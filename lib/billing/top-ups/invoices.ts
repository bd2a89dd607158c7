import type Stripe from "stripe";
import { purchaseIn, unitsWithdrawn } from "../packs/payments";
import type { Invoice } from "../payments";
import { idOf, iso } from "../stripe-objects";

// A top-up is an invoice of its own, whose metadata says which pack it buys. It belongs to no subscription.

/** An invoice metadata key, which holds the id of a row in `top_ups`. */
export const TOP_UP_ID = "tollgate_top_up";
/** A customer metadata key. Without it, a sync does not look for top-ups. */
export const USES_TOP_UPS = "tollgate_top_ups";

export const isTopUp = ({ metadata }: Stripe.Invoice) => Boolean(metadata?.[TOP_UP_ID]);

/** A draft whose item was deleted can still be finalised. Stripe then calls it paid, though it bought nothing. */
export const isPaidFor = ({ status, subtotal }: Stripe.Invoice) => status === "paid" && subtotal > 0;

export const usesTopUps = (customer: Stripe.Customer | Stripe.DeletedCustomer) =>
  !customer.deleted && Boolean(customer.metadata[USES_TOP_UPS]);

/** What an invoice counts against the cap: its total with tax, even if credit pays for it, or what is charged if more. */
export const costOf = ({ total, amount_due }: Stripe.Invoice) => Math.max(total, amount_due);

/** The packs that these top-ups have paid for. Each goes by its invoice's id: one paid from credit has no payment. */
export function topUpPayments(invoices: Invoice[]) {
  return invoices.flatMap((invoice) => {
    const { id, customer, metadata, payment, status_transitions } = invoice;
    const bought = purchaseIn(metadata);
    // Without its payment, a refunded top-up would get its units back.
    if (!bought || !isPaidFor(invoice) || (invoice.amount_paid > 0 && !payment)) return [];
    const total = costOf(invoice);
    const charge = { amount: total, amount_refunded: payment?.amountRefunded ?? 0 };
    return {
      ...bought,
      id,
      checkout: id,
      customer: customer && idOf(customer),
      withdrawn: payment ? unitsWithdrawn(bought.amount, charge, payment.disputes) : 0,
      attempt: metadata?.[TOP_UP_ID],
      total,
      paidAt: iso(status_transitions.paid_at ?? invoice.created),
    };
  });
}
