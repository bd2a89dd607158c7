import { LocalTime } from "@/components/ui/local-time";
import { Notice } from "@/components/ui/notice";
import type { Subscription } from "@/lib/billing";
import { BILLING_ROLE } from "@/lib/billing/role";
import { currentCatalog, hasRole, type Member } from "@/lib/entitlements";
import { pageState } from "@/lib/entitlements/page-state";
import { PaymentBanner } from "./payment-banner";
import { PortalButton } from "./portal-button";

/** The banner appears when the reminder is mailed, 72 hours before the trial ends. */
const TRIAL_NOTICE_MS = 72 * 3_600_000;

/** A failed payment, or a trial about to end. It reads our own copy, so it never waits for Stripe. */
export async function BillingBanner({
  member,
  subscription,
}: {
  member: Member;
  subscription: Subscription;
}) {
  const { org, role } = member;
  const [catalog, { paidUntil }] = await Promise.all([currentCatalog(), pageState(member)]);
  const { status, payment_problem: problem, trial_end, has_card, cancel_at } = subscription;
  const plan = catalog.plans[subscription.plan]?.name ?? subscription.plan;
  const mayManage = hasRole(role, BILLING_ROLE);
  if (problem) return <PaymentBanner {...{ org, plan, subscription, problem, paidUntil, mayManage }} />;

  if (status !== "trialing" || !trial_end) return null;
  const left = Date.parse(trial_end) - Date.now();
  if (left <= 0 || left > TRIAL_NOTICE_MS) return null;
  const needsCard = !has_card && !cancel_at;
  return (
    <Notice
      tone={needsCard ? "warning" : "info"}
      title={
        <>
          Your {plan} trial ends on <LocalTime at={trial_end} timeZone={org.timeZone} />
        </>
      }
      action={
        needsCard &&
        mayManage && (
          <PortalButton orgId={org.id} size="sm">
            Add a card
          </PortalButton>
        )
      }
    >
      {needsCard && `To keep ${plan}, ${mayManage ? "add" : "ask an owner to add"} a card before then.`}
      {!needsCard &&
        (cancel_at ? "It is cancelled, so nothing is charged." : "The first payment is taken then.")}
    </Notice>
  );
}
