import type Stripe from "stripe";
import { stripe, unlessMissing } from "@/lib/clients/stripe";
import { type By, db, rows } from "@/lib/clients/supabase";
import { announce } from "../notices";
import { isPayable, paymentOf } from "../payments";
import { syncCustomer } from "../sync";
import type { Attempt, Failure } from "./attempt";
import { isPaidFor, TOP_UP_ID } from "./invoices";

/** How often to check an attempt that waits for a bank debit, whose webhook may be lost, or for the operator. */
const SLOW_CHECK_MS = 3_600_000;
/** How far Stripe's clock may be behind ours. */
const CLOCK_SLACK_SECONDS = 600;

/**
 * Ends an attempt by what Stripe has for it, and never charges. A paid invoice is credited, one whose payment is on its
 * way is left for later, and any other is withdrawn before the attempt counts as failed. Safe to repeat, and to run
 * while the attempt is still being charged: Stripe lets an invoice be paid or voided, and not both.
 */
export async function closeAttempt(attempt: Attempt, by: By, failure: Failure = "error"): Promise<void> {
  const invoice = await invoiceOf(attempt).catch(unlessMissing);
  if (invoice && isPaidFor(invoice)) {
    await syncCustomer(attempt.stripe_customer_id, by);
    const isStillOpen = (await checkLater(attempt)).length > 0;
    if (isStillOpen) await alertNotCredited(attempt, invoice);
    return;
  }
  const payment = invoice && (await readPayment(invoice));
  if (payment?.processing) {
    await checkLater(attempt, { checks: null });
    return;
  }
  if (invoice?.status === "draft") await deleteDraft(invoice);
  if (invoice && isPayable(invoice)) await stripe().invoices.voidInvoice(invoice.id);

  const outcome = payment?.needsAction ? "needs_confirmation" : payment?.failed ? "declined" : failure;
  await rows(db().rpc("fail_top_up", { org: attempt.org_id, attempt_id: attempt.id, outcome }));
}

/** Returns the attempt's row, unless it has ended. */
function checkLater({ id }: Attempt, more: { checks?: null } = {}) {
  const check_at = new Date(Date.now() + SLOW_CHECK_MS).toISOString();
  const update = db()
    .from("top_ups")
    .update({ status: "checking", check_at, ...more });
  return rows(update.eq("id", id).is("ended_at", null).select("id"));
}

/** The attempt stays open, because ending it would charge the customer again. */
function alertNotCredited({ id, org_id }: Attempt, invoice: Stripe.Invoice) {
  const message = `Invoice ${invoice.id} is paid, but its payment or its metadata is missing, so it gave no pack and holds up any other top-up. Give the pack or a refund yourself, then delete ${TOP_UP_ID} from the invoice's metadata.`;
  return announce(org_id, [{ key: `top_up_stuck:${id}`, alert: { kind: "top_up_stuck", message } }]);
}

/** It is found by its metadata, because the process may have died before it learnt the invoice's id. */
async function invoiceOf({ id, stripe_customer_id: customer, created_at }: Attempt) {
  const created = { gte: Math.floor(Date.parse(created_at) / 1000) - CLOCK_SLACK_SECONDS };
  for await (const invoice of stripe().invoices.list({ customer, created, limit: 100 }))
    if (invoice.metadata?.[TOP_UP_ID] === id) return invoice;
}

async function readPayment({ id, status }: Stripe.Invoice) {
  if (status === "draft") return undefined;
  const expand = ["data.payment.payment_intent.latest_charge"];
  const { data } = await stripe().invoicePayments.list({ invoice: id, expand });
  const intent = data[0]?.payment.payment_intent;
  return typeof intent === "object" ? paymentOf(intent, []) : undefined;
}

/** Its item goes first, so that it cannot be left behind for the subscription's next invoice. */
async function deleteDraft({ id }: Stripe.Invoice) {
  const { invoices, invoiceItems } = stripe();
  for (const item of (await invoiceItems.list({ invoice: id })).data) await invoiceItems.del(item.id);
  await invoices.del(id);
}

/** The org's attempt that has not ended, if it has one. */
export async function openAttempt(orgId: string) {
  return (await rows(db().from("top_ups").select().eq("org_id", orgId).is("ended_at", null)))[0];
}
