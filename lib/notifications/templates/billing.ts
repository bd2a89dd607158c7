import { formatMoney } from "@/lib/catalog";
import { lifetimeEnded, taxAdded, trialEnded, trialEnding } from "@/lib/runtime/events";
import { PAYMENT_TEMPLATES } from "./payment";
import { SEE_PLANS, template } from "./template";
import { TOP_UP_TEMPLATES } from "./top-ups";

export const BILLING_TEMPLATES = [
  template(trialEnding, ({ plan, endsAt, renews }, { planName, date }) => ({
    title: `Your ${planName(plan)} trial ends on ${date(endsAt)}`,
    body: renews
      ? "Your card will be charged then. To avoid that, cancel before the trial ends."
      : "It will not renew. To keep the plan, add a card or resume it before then. Nothing is deleted either way.",
    action: "Manage billing",
    path: "/billing",
  })),
  template(trialEnded, ({ plan }, { planName }) => ({
    title: `Your ${planName(plan)} trial has ended`,
    body: `Nothing was charged, and nothing was deleted. You can subscribe to ${planName(plan)} at any time.`,
    ...SEE_PLANS,
  })),
  template(lifetimeEnded, ({ plan, reason }, { planName }) => ({
    title: `Your ${planName(plan)} plan has ended`,
    body: `Its payment was ${reason === "refunded" ? "refunded in full" : "disputed and returned by your bank"}. Nothing was deleted.`,
    ...SEE_PLANS,
  })),
  template(taxAdded, ({ before, after, currency, from }, { date }) => ({
    title: `Tax is added to your invoices from ${date(from)}`,
    body: `${after > before ? `We expect that invoice to be ${formatMoney(after, currency)}, instead of ${formatMoney(before, currency)}.` : "Where it is due, tax is added on top of the prices that you pay now."} The tax depends on your billing address and VAT ID, which can be changed under Manage billing.`,
    action: "Manage billing",
    path: "/billing",
  })),
  ...PAYMENT_TEMPLATES,
  ...TOP_UP_TEMPLATES,
];
