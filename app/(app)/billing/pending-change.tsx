import { type ReactNode, Suspense } from "react";
import { describeChoice } from "@/components/billing/describe-choice";
import { buttonStyle } from "@/components/ui/button";
import { LocalTime } from "@/components/ui/local-time";
import { Notice } from "@/components/ui/notice";
import { type Subscription, unpaidUpgrade } from "@/lib/billing";
import { paidUntil } from "@/lib/billing/subscription";
import type { Catalog } from "@/lib/catalog";
import type { Org } from "@/lib/entitlements";
import { log } from "@/lib/runtime/log";
import { UndoButton } from "./undo-button";

type Props = { org: Org; catalog: Catalog; subscription: Subscription; mayManage: boolean };

/** Shows an unpaid upgrade, a cancellation or a scheduled change, with a button to undo it. */
export async function PendingChange({ org, catalog, subscription, mayManage }: Props) {
  const { awaiting_payment, cancel_at, next_change } = subscription;
  const undo = mayManage && <UndoButton orgId={org.id} />;
  if (awaiting_payment) {
    const waiting = <Unpaid title="Your change is waiting for its payment" action={undo} />;
    if (!mayManage) return waiting;
    return (
      <Suspense fallback={waiting}>
        <UnpaidInvoice orgId={org.id} undo={undo} fallback={waiting} />
      </Suspense>
    );
  }
  if (cancel_at) {
    const isThisPeriod = Date.parse(cancel_at) <= Date.parse(subscription.period_end);
    const paidTo = subscription.payment_problem ? await paidUntil(org.id) : null;
    return (
      <Notice
        title={isThisPeriod ? "Your subscription is cancelled" : "Your subscription has an end date"}
        action={isThisPeriod && undo}
      >
        Paid access runs until{" "}
        <LocalTime at={paidTo ?? subscription.access_ends_at ?? cancel_at} timeZone={org.timeZone} />. Nothing
        is deleted when it ends.
      </Notice>
    );
  }
  if (!next_change) return null;
  return (
    <Notice title="A change is scheduled" action={undo}>
      On <LocalTime at={next_change.at} timeZone={org.timeZone} /> you move to{" "}
      {describeChoice(catalog, next_change)}, billed {next_change.interval}ly.
    </Notice>
  );
}

function Unpaid({ title, action }: { title: string; action: ReactNode }) {
  return (
    <Notice tone="warning" title={title} action={action}>
      Your plan is as it was. The change applies as soon as its invoice is paid, and lapses within a day if it
      is not.
    </Notice>
  );
}

/** Asks Stripe whether the payment failed or needs confirming, and links to its invoice. */
async function UnpaidInvoice({
  orgId,
  undo,
  fallback,
}: {
  orgId: string;
  undo: ReactNode;
  fallback: ReactNode;
}) {
  const invoice = await unpaidUpgrade(orgId).catch((error: unknown) =>
    log("warn", "Could not read an upgrade's invoice", { orgId, error }),
  );
  if (!invoice) return fallback;
  const [title, label] = invoice.needsConfirmation
    ? ["Your bank wants you to confirm the payment", "Confirm the payment"]
    : ["The payment for your change did not go through", "Pay the invoice"];
  const actions = (
    <div className="flex items-end gap-2">
      <a href={invoice.url} className={buttonStyle({ size: "sm" })}>
        {label}
      </a>
      {undo}
    </div>
  );
  return <Unpaid title={title} action={actions} />;
}
