import { paymentFailed, trialEnding } from "@/lib/clients/events";
import { on } from "./words";

export const BILLING_WORDINGS = [
  on(trialEnding, ({ plan, endsAt, renews }, { planName, date }) => ({
    title: `Your ${planName(plan)} trial ends on ${date(endsAt)}`,
    body: renews
      ? "Your card will be charged then. To avoid that, cancel before the trial ends."
      : "It will not renew. To keep the plan, add a card or resume it before then. Nothing is deleted either way.",
    action: "Manage billing",
    path: "/billing",
  })),
  on(paymentFailed, ({ plan, graceEndsAt }, { planName, date }) => ({
    title: "Your payment failed",
    body: `You keep ${planName(plan)} until ${date(graceEndsAt)}. After that, it is back as soon as the invoice is paid.`,
    action: "Fix your card",
    path: "/billing",
  })),
];
