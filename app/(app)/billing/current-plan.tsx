import { type ReactNode, Suspense } from "react";
import { PortalButton } from "@/components/billing/portal-button";
import { Badge } from "@/components/ui/badge";
import { Card } from "@/components/ui/card";
import { LocalTime } from "@/components/ui/local-time";
import type { Subscription } from "@/lib/billing";
import { openInvoices } from "@/lib/billing/invoices";
import { paidUntil } from "@/lib/billing/subscription";
import { formatMoney } from "@/lib/catalog";
import type { Org } from "@/lib/entitlements";
import { NextBillingDate } from "./next-billing-date";

type Props = {
  org: Org;
  name: string;
  subscription: Subscription | null;
  /** The name of its best lifetime plan, if it has one. */
  forLife?: string;
  mayManage: boolean;
  children: ReactNode;
};

export async function CurrentPlan({ org, name, subscription, forLife, mayManage, children }: Props) {
  const until = !subscription || subscription.payment_problem ? await paidUntil(org.id) : null;
  return (
    <Card aria-label="Your plan" className="space-y-4 p-5">
      <div className="flex flex-wrap items-center justify-between gap-4">
        <div className="space-y-1">
          <h2 className="flex items-center gap-2 font-semibold">
            You are on {name} {subscription?.status === "trialing" && <Badge tone="accent">Trial</Badge>}
          </h2>
          <p className="text-sm text-subtle">
            {subscription ? (
              <>
                <NextBillingDate subscription={subscription} paidUntil={until} timeZone={org.timeZone} />
                {forLife && ` Whenever it ends, you keep ${forLife}.`}
              </>
            ) : (
              <>
                {until && (
                  <>
                    It is paid for until <LocalTime at={until} timeZone={org.timeZone} />, and does not renew.
                    A new subscription is charged from the day that it is bought.{" "}
                  </>
                )}
                {forLife && `${until ? forLife : "It"} is yours for life. `}
                {mayManage ? (
                  <Suspense>
                    <AmountOwed orgId={org.id} />
                  </Suspense>
                ) : (
                  "There is no subscription."
                )}
              </>
            )}
          </p>
        </div>
        {mayManage && <PortalButton orgId={org.id}>Manage billing</PortalButton>}
      </div>
      {children}
    </Card>
  );
}

/** Usage is billed afterwards, so an invoice can outlast its subscription. */
async function AmountOwed({ orgId }: { orgId: string }) {
  const open = await openInvoices(orgId);
  if (!open) return "There is no subscription.";
  if (!open[0]) return "There is nothing to pay.";
  const sum = open.reduce((total, { remaining }) => total + remaining, 0);
  return `${formatMoney(sum, open[0].currency)} is still to be paid: see the invoices below.`;
}
