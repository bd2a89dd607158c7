import {
  debitFailed,
  paymentFailed,
  paymentLate,
  subscriptionCancelled,
  subscriptionLapsed,
  subscriptionRestored,
} from "@/lib/runtime/events";
import type { PaymentProblem } from "@/lib/runtime/events/payment-problem";
import { SEE_PLANS, template } from "./template";

const SEE_BILLING = { action: "See your billing", path: "/billing" };

const TITLES: Record<PaymentProblem["reason"], string> = {
  failed: "Your payment failed",
  debit_failed: "Your bank debit failed",
  debit_pending: "Your bank debit has not arrived yet",
  action_required: "Your bank needs you to confirm a payment",
  not_invoiced: "We could not issue your invoice",
  voided: "Your invoice was withdrawn unpaid",
  disputed: "Your payment was disputed",
};

function remedyFor({ reason, payable }: PaymentProblem) {
  if (!payable || reason === "debit_pending") return SEE_BILLING;
  if (reason === "action_required") return { action: "Confirm the payment", path: "/billing/pay" };
  if (reason === "not_invoiced") return { action: "Check your billing address", path: "/billing" };
  return { action: reason === "failed" ? "Fix your card" : "Fix your payment method", path: "/billing" };
}

const wayBack = ({ payable }: PaymentProblem) =>
  payable
    ? "is back as soon as the invoice is paid, unless the subscription has been cancelled by then"
    : "is back once the next renewal is paid";

const onHold = (plan: string, keeps: string, problem: PaymentProblem) =>
  `For now you are on ${keeps}, and nothing was deleted. ${plan} is on hold, and ${wayBack(problem)}.`;

export const PAYMENT_TEMPLATES = [
  template(paymentFailed, (event, { planName, date }) => {
    const { problem = { reason: "failed", payable: true }, keeps, lapsed } = event;
    const [plan, graceEnd] = [planName(event.plan), date(event.graceEndsAt)];
    const body =
      keeps === event.plan
        ? `You keep ${plan}, which is paid for. Anything added to it since, and pay-as-you-go, is on hold from ${graceEnd}. It ${wayBack(problem)}.`
        : lapsed && keeps
          ? onHold(plan, planName(keeps), problem)
          : `You keep ${plan} until ${graceEnd}. After that, it ${wayBack(problem)}.`;
    return { title: TITLES[problem.reason], body, ...remedyFor(problem) };
  }),
  template(subscriptionLapsed, ({ plan, keeps, problem }, { planName }) => ({
    title: `${planName(plan)} is on hold`,
    body: `${problem.reason === "debit_pending" ? "Your bank debit has not arrived yet" : "Its invoice has not been paid"}, so you are on ${planName(keeps)}. Nothing was deleted. ${planName(plan)} ${wayBack(problem)}.`,
    ...remedyFor(problem),
  })),
  template(subscriptionRestored, ({ plan, lapsed }, { planName }) => ({
    title: lapsed ? `${planName(plan)} is back` : `Your ${planName(plan)} subscription continues`,
    body: "It is in good standing again, and there is nothing more to do.",
    ...SEE_BILLING,
  })),
  template(subscriptionCancelled, ({ plan, owed, kept }, { planName, date, money }) => ({
    title: `Your ${planName(plan)} subscription was cancelled`,
    body: [
      "Its payment could not be collected.",
      owed > 0 ? `${money(owed)} is still to be paid, for what you have used.` : "There is nothing to pay.",
      kept && `You keep ${planName(kept.key)} until ${date(kept.until)}, which is paid for.`,
      "Nothing was deleted, and you can subscribe again.",
    ]
      .filter(Boolean)
      .join(" "),
    ...SEE_BILLING,
  })),
  template(paymentLate, ({ bought, credit = 0 }, { planName, date, money }) => ({
    title: "We have received your payment",
    body: bought
      ? `It gives you ${planName(bought.key)} until ${date(bought.until)}. The subscription had already ended, so it will not renew. You can subscribe again then.`
      : `It was for a subscription that has ended, so ${money(credit)} will be taken off your next invoices.`,
    ...SEE_BILLING,
  })),
  template(debitFailed, ({ plan, lifetime, pack }, { planName }) => {
    const key = plan ?? lifetime;
    const outcome = plan
      ? "the subscription is cancelled"
      : `the ${lifetime ? "plan" : "pack"} was not added`;
    return {
      title: `Your bank debit for ${key ? planName(key) : pack} failed`,
      body: `No money was taken, and ${outcome}. You can buy it again, with another way to pay.`,
      ...(key ? SEE_PLANS : SEE_BILLING),
    };
  }),
];
