import { buttonStyle } from "@/components/ui/button";
import { LocalTime } from "@/components/ui/local-time";
import { Notice } from "@/components/ui/notice";
import type { Subscription } from "@/lib/billing";
import { getEntitlements, type Org } from "@/lib/entitlements";
import type { PaymentProblem } from "@/lib/runtime/events/payment-problem";
import { PortalButton } from "./portal-button";

type Props = {
  org: Org;
  plan: string;
  subscription: Subscription;
  problem: PaymentProblem;
  paidUntil: string | null;
  mayManage: boolean;
};

const WORDING: Record<PaymentProblem["reason"], { title: string; button?: string; ask?: string }> = {
  failed: { title: "The last payment failed", button: "Update card", ask: "update the card" },
  debit_failed: {
    title: "The last bank debit failed",
    button: "Update payment method",
    ask: "update the payment method",
  },
  debit_pending: { title: "Your bank debit is on its way" },
  action_required: {
    title: "Your bank needs you to confirm a payment",
    button: "Confirm the payment",
    ask: "confirm it",
  },
  not_invoiced: {
    title: "We could not issue your invoice",
    button: "Check billing address",
    ask: "check the billing address",
  },
  voided: { title: "Your invoice was withdrawn unpaid" },
  disputed: { title: "Your payment was disputed" },
};

/** Says why a subscription is unpaid, when the org loses access, and how to fix it. */
export async function PaymentBanner({ org, plan, subscription, problem, paidUntil, mayManage }: Props) {
  const { title, button, ask } = WORDING[problem.reason];
  const until = subscription.access_ends_at;
  const inGrace = until !== null && Date.parse(until) > Date.now();
  const entitlements = await getEntitlements(org.id);
  // Such as a yearly plan whose monthly usage invoice is unpaid.
  const outlastsGrace =
    entitlements.plan === subscription.plan && Date.parse(paidUntil ?? "") > Date.parse(until ?? "");
  const graceEnd = inGrace && <LocalTime at={until} timeZone={org.timeZone} />;
  const paid = problem.payable ? "it is paid" : "the next renewal is paid";
  const canFix = problem.payable && button !== undefined;
  const action =
    problem.reason === "action_required" ? (
      <a href={`/billing/pay?org=${org.id}`} className={buttonStyle({ size: "sm" })}>
        {button}
      </a>
    ) : (
      <PortalButton orgId={org.id} size="sm">
        {button}
      </PortalButton>
    );

  return (
    <Notice tone={inGrace ? "warning" : "danger"} title={title} action={mayManage && canFix && action}>
      {outlastsGrace ? (
        <>
          You keep {plan}, which is paid for. Anything added to it since, and pay-as-you-go, is on hold{" "}
          {graceEnd && <>from {graceEnd} </>}until {paid}.
        </>
      ) : graceEnd ? (
        <>
          You keep {plan} until {graceEnd}, and after that once {paid}.
        </>
      ) : (
        `${plan} is on hold, and comes back as soon as ${paid}. Nothing was deleted.`
      )}
      {!mayManage && canFix && ` Ask an owner to ${ask}.`}
    </Notice>
  );
}
