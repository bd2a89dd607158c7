import type Stripe from "stripe";
import { stripe } from "@/lib/clients/stripe";
import { log } from "@/lib/runtime/log";
import { idOf } from "./access";
import { linkedCustomer } from "./customer";
import { FAIL_FAST, INVOICES_SHOWN, readUntil, STRIPE_PAGE } from "./invoices";
import { packNameIn } from "./packs/payments";
import { chargeIn } from "./sessions";

// What an org has bought in Checkout, for display.

/** A purchase counts as just made for this long, because a Checkout session can be paid up to a day after it opens. */
const JUST_NOW_MS = 25 * 3_600_000;

export type Purchase = ReturnType<typeof purchaseOf>;

/** Without tax, a pack has a receipt and no invoice. */
export const hasOnlyReceipt = ({ pack, invoiceId }: Purchase) => Boolean(pack) && !invoiceId;

/**
 * The org's completed checkouts, newest first, or null if Stripe fails. They go back until `most` of them are
 * `counted`.
 */
export async function recentPurchases(
  orgId: string,
  most = INVOICES_SHOWN,
  counted = (_: Purchase) => true,
): Promise<Purchase[] | null> {
  const linked = await linkedCustomer(orgId);
  if (!linked || linked.deleted) return [];
  try {
    const sessions = stripe().checkout.sessions.list(
      {
        customer: linked.stripe_customer_id,
        status: "complete",
        limit: Math.min(most, STRIPE_PAGE),
        expand: ["data.payment_intent.latest_charge", "data.invoice"],
      },
      FAIL_FAST,
    );
    return (await readUntil(sessions, most, (session) => counted(purchaseOf(session)))).map(purchaseOf);
  } catch (error) {
    log("warn", "Could not list purchases", { orgId, error });
    return null;
  }
}

function purchaseOf(session: Stripe.Checkout.Session) {
  const charge = chargeIn(session);
  return {
    id: session.id,
    pack: packNameIn(session),
    subscriptionId: session.subscription && idOf(session.subscription),
    invoiceId: session.invoice && idOf(session.invoice),
    total: session.amount_total ?? 0,
    currency: session.currency ?? "",
    status: statusOf(session),
    openedAt: new Date(session.created * 1000),
    issuedAt: new Date((charge ?? session).created * 1000),
    justNow: Date.now() - session.created * 1000 < JUST_NOW_MS,
    url: charge?.receipt_url,
  };
}

function statusOf(session: Stripe.Checkout.Session) {
  const charge = chargeIn(session);
  const invoice = typeof session.invoice === "object" ? session.invoice : null;
  if (charge?.status === "failed" || invoice?.status === "void") return "failed";
  if (charge?.refunded) return "refunded";
  return session.payment_status === "unpaid" ? "pending" : "paid";
}
