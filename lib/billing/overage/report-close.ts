import type Stripe from "stripe";
import { stripe } from "@/lib/clients/stripe";
import { db, rows } from "@/lib/clients/supabase";
import { isLive } from "../access";
import { invoicePendingItems } from "../pending-items";
import { readInvoiced } from "./invoiced";
import { meteredItems } from "./item";
import { billRemainder } from "./remainder";
import { isReportedBefore, type Period, raisePeriodAlert, seconds } from "./report-meter";

const DAY_MS = 86_400_000;
/** Stripe finalises a draft within 72 hours. */
const MAX_WAIT_MS = 4 * DAY_MS;

/**
 * Records what Stripe invoiced for a period that has ended, and bills any usage that Stripe is known to have left
 * out. Returns false, to be tried again, while its invoices can still change.
 */
export async function closePeriod(period: Period): Promise<boolean> {
  if (period.billed !== null) return close(period, period.billed, period.stripe_invoice_id ?? undefined);

  const { amount, draft, newest, isComplete, planChanged } = await readInvoiced(period);
  const isOverdue = Date.now() - period.period_end.getTime() >= MAX_WAIT_MS;
  if (!isOverdue && (draft || !isComplete)) return false;

  const subscriptions = await subscriptionsOf(period);
  if (draft || (!isComplete && subscriptions.some((each) => isStillRunning(period, each)))) {
    if (draft)
      await raisePeriodAlert(
        period,
        "overage_draft",
        `Invoice ${draft.id} is still a draft. Finalise it in Stripe.`,
      );
    const rests_until = new Date(Date.now() + DAY_MS).toISOString();
    await rows(db().from("overage_periods").update({ rests_until }).eq("id", period.id));
    return false;
  }

  // After a change of plan, or in a free month, Stripe leaves usage unbilled even though it was reported in time.
  const subscription = subscriptions.find(({ created }) => created <= seconds(period.stamp));
  if (!subscription || !(planChanged || wasTrialing(period, subscription)))
    return close(period, amount, newest?.id);
  const isOnNextInvoice = isLive(subscription) && !isReportedBefore(period, seconds(period.period_end));
  if (isOnNextInvoice) return close(period, amount, newest?.id);
  const remainder = await billRemainder(period, subscription, amount);
  if (remainder > 0 && !isLive(subscription)) await invoicePendingItems(subscription);
  return close(period, amount + remainder, newest?.id);
}

/** Like `closePeriod` without the wait, for a subscription just cancelled. It may leave a pending invoice item. */
export async function closePeriodNow(period: Period, ended: Stripe.Subscription): Promise<void> {
  let invoiced = await readInvoiced(period);
  if (invoiced.draft) {
    // A renewal's draft also charges for a period that will not be served.
    if (invoiced.draft.created < (ended.ended_at ?? 0)) return;
    // Until it is final it could take in more usage, which would then be billed twice.
    await stripe().invoices.finalizeInvoice(invoiced.draft.id, { auto_advance: true });
    invoiced = await readInvoiced(period);
  }
  const remainder = await billRemainder(period, ended, invoiced.amount);
  await close(period, invoiced.amount + remainder, invoiced.newest?.id);
}

async function close({ id }: Period, amount: number, invoice: string | undefined) {
  await rows(db().rpc("close_overage_period", { period: id, amount, invoice }));
  return true;
}

/** Those with a metered item for the period's meter, newest first. */
async function subscriptionsOf({ customer, capability }: Period) {
  const { data } = await stripe().subscriptions.list({ customer, status: "all", limit: 100 });
  return data.filter((each) => meteredItems(each).some((item) => item.capability === capability));
}

/** Whether Stripe has yet to invoice the period. Ours can end early, with the org's access, while Stripe's runs on. */
const isStillRunning = ({ capability, stamp }: Period, subscription: Stripe.Subscription) =>
  subscription.status !== "canceled" &&
  meteredItems(subscription).some(
    (item) => item.capability === capability && item.periodStart <= seconds(stamp),
  );

/** A subscriber's free month is a trial to Stripe, which bills no usage in one. */
const wasTrialing = ({ stamp }: Period, { trial_start, trial_end }: Stripe.Subscription) =>
  trial_start !== null && trial_end !== null && trial_start <= seconds(stamp) && seconds(stamp) < trial_end;
