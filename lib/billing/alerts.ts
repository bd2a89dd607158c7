import { formatMoney } from "@/lib/catalog";
import { accessOf, invoicesOf, isLive, iso } from "./access";
import { RELEASED_SCHEDULE } from "./changes/own-schedule";
import { amountToWaive, isRecent } from "./cleanup";
import { latePayments } from "./paid-time";
import { type Invoice, UPGRADE_OF } from "./payments";
import type { StripeCustomerState } from "./state";
import type { Prices } from "./timeline";
import { cannotBeFinalised, firstDebitFailed } from "./unpaid";

/** No billing period is longer than a year, so an invoice older than this cannot affect access. */
export const INVOICE_DAYS = 400;

/** The alerts that an operator should get about a customer's invoices and subscriptions. `now` is in seconds. */
export function alertsFor(
  { customer, subscriptions, invoices }: StripeCustomerState,
  prices: Prices,
  now: number,
) {
  if (customer.deleted) return [];
  const alert = (kind: string, invoice: Invoice, text: string) => {
    if (invoice.created < now - INVOICE_DAYS * 86_400) return [];
    const sum = formatMoney(invoice.total, invoice.currency);
    const message = `Invoice ${invoice.id} (${sum}, customer ${customer.id}) ${text}`;
    return { key: `${kind}:${invoice.id}`, alert: { kind, message } };
  };

  const problems = subscriptions
    .flatMap((subscription) => invoicesOf(subscription, invoices))
    .flatMap((invoice) => {
      const issue = problemWith(invoice);
      return issue ? alert(issue.kind, invoice, issue.text) : [];
    });
  const reversedUpgrades = invoices.flatMap((invoice) => {
    const issue = invoice.metadata?.[UPGRADE_OF] && problemWith(invoice);
    const text =
      "paid for an upgrade in a free month, and was disputed or refunded. The upgrade stays until you change the subscription.";
    return issue ? alert(issue.kind, invoice, text) : [];
  });
  // Such as the last invoice for usage, after a subscription has ended.
  const stuckOneOffs = invoices
    .filter((invoice) => !invoice.parent?.subscription_details && !invoice.metadata?.[UPGRADE_OF])
    .flatMap((invoice) => {
      const issue = cannotBeFinalised(invoice) && problemWith(invoice);
      return issue ? alert(issue.kind, invoice, issue.text) : [];
    });
  const untaxed = subscriptions
    .filter((each) => isLive(each) && !each.automatic_tax?.enabled && each.automatic_tax?.disabled_reason)
    .map(({ id }) => {
      const message = `Stripe has stopped taxing ${id}, because it cannot tell where customer ${customer.id} is. Correct their address, then run \`npm run tax\`.`;
      return { key: `tax_disabled:${id}`, alert: { kind: "tax_disabled", message } };
    });
  const dropped = subscriptions
    .filter((each) => isLive(each) && !firstDebitFailed(each, invoices))
    .flatMap((subscription) => {
      const { invoice, graceEndsAt = null } = accessOf(subscription, customer, invoices).problem ?? {};
      if (invoice?.status !== "void" && invoice?.status !== "uncollectible") return [];
      const text = `is ${invoice.status}, so what it was for ends on ${iso(graceEndsAt)}. To give the time away, move the subscription's trial_end.`;
      return alert("invoice_unpaid", invoice, text);
    });
  const late = latePayments(subscriptions, invoices, prices).flatMap(
    ({ invoice, credit, grantPeriods, at }) => {
      const until = Math.max(0, ...grantPeriods.map(({ to }) => to));
      const outcome =
        credit && isRecent(at, now)
          ? "Another was running, so it goes on the customer's balance. Take it off again if you refund it."
          : until > now
            ? `It gives access until ${iso(until)}, unless you refund it.`
            : "The org got nothing for it. Refund it, unless you have already made up for it.";
      return alert("late_payment", invoice, `was paid after its subscription had ended. ${outcome}`);
    },
  );
  const bounced = subscriptions
    .filter((each) => firstDebitFailed(each, invoices) && (isLive(each) || isRecent(each.created, now)))
    .flatMap((subscription) => {
      const outcome = isRecent(subscription.created, now)
        ? "The subscription is cancelled."
        : "The subscription gives no access, and will still renew. Cancel it or, if it was paid another way, move its trial_end.";
      return invoicesOf(subscription, invoices)
        .filter(({ billing_reason }) => billing_reason === "subscription_create")
        .flatMap((invoice) =>
          alert("debit_failed", invoice, `was a first bank debit, which bounced. ${outcome}`),
        );
    });
  const leftPayable = subscriptions
    .filter(({ ended_at }) => !isRecent(ended_at, now))
    .flatMap((each) =>
      invoicesOf(each, invoices).filter((invoice) => amountToWaive(each, invoice, prices) > 0),
    )
    .flatMap((invoice) =>
      alert(
        "invoice_left_payable",
        invoice,
        "can still be paid, though its subscription has ended. Void it, unless you are collecting it.",
      ),
    );
  // Cancelling released a schedule that was made outside the app. The app refuses to resume such a subscription, but
  // Stripe's portal allows it.
  const resumed = subscriptions
    .filter((each) => isLive(each) && !each.schedule && !each.cancel_at && !each.cancel_at_period_end)
    .flatMap(({ id, metadata }) => {
      const schedule = metadata?.[RELEASED_SCHEDULE];
      const message = `Subscription ${id} was resumed without your schedule ${schedule}, so its present price and discounts have no end. Make the schedule again in Stripe.`;
      return schedule
        ? { key: `schedule_missing:${schedule}`, alert: { kind: "schedule_missing", message } }
        : [];
    });
  return [
    ...problems,
    ...reversedUpgrades,
    ...stuckOneOffs,
    ...untaxed,
    ...dropped,
    ...late,
    ...bounced,
    ...leftPayable,
    ...resumed,
  ];
}

function problemWith(invoice: Invoice) {
  const { payment, last_finalization_error: error } = invoice;
  if (cannotBeFinalised(invoice)) {
    const text = `cannot be finalised, so it is not being charged. Mend the cause, then finalise it in Stripe: ${error?.message}`;
    return { kind: "invoice_stuck", text };
  }
  if (payment?.disputeLost) {
    const text =
      "was charged back, so it no longer gives access. Cancel the subscription if it should not renew.";
    return { kind: "plan_dispute_lost", text };
  }
  if (payment?.disputeOpen)
    return {
      kind: "plan_disputed",
      text: "is disputed. Answer in Stripe. Access ends if the dispute is lost.",
    };
  if (payment?.refunded) {
    const text =
      "was refunded in full. A refund ends no subscription: if one is running, cancel it to end its access.";
    return { kind: "plan_refunded", text };
  }
}
