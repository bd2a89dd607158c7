import { Suspense } from "react";
import { IntervalSwitch, intervalOf } from "@/components/pricing/interval-switch";
import { PlanCards } from "@/components/pricing/plan-cards";
import { PlanComparison } from "@/components/pricing/plan-comparison";
import { Notice } from "@/components/ui/notice";
import { PageHeader } from "@/components/ui/page-header";
import { Skeleton } from "@/components/ui/skeleton";
import { requireLinkedMember } from "@/lib/auth/linked-member";
import { boughtTerms, currentSubscription, teamSize, trialAvailable } from "@/lib/billing";
import { BILLING_ROLE } from "@/lib/billing/role";
import { findPlan, formatMoney, type Interval, type KeyedPlan, sortedPlans } from "@/lib/catalog";
import { catalogFor, getEntitlements, hasRole } from "@/lib/entitlements";
import { Addons } from "./addons";
import { BuyButton } from "./buy-button";
import { CurrentPlan } from "./current-plan";
import { Invoices } from "./invoices";
import { Packs } from "./packs";
import { PayAsYouGo } from "./pay-as-you-go";
import { PendingChange } from "./pending-change";
import { PlanButton, Unavailable } from "./plan-button";

export const metadata = { title: "Billing" };

/** Refusals link here with `?plan=&org=`, and the pricing page with `?plan=&interval=`. */
export default async function BillingPage({ searchParams }: PageProps<"/billing">) {
  const query = await searchParams;
  const { org, db, role } = await requireLinkedMember("/billing", query);
  const [catalog, entitlements, subscription, trial, members] = await Promise.all([
    catalogFor(org.id, { showingPlans: true }),
    getEntitlements(org.id),
    currentSubscription(db, org.id),
    trialAvailable(org.id),
    teamSize(org.id),
  ]);
  const bought = subscription && (await boughtTerms(subscription));

  const interval = intervalOf(query.interval ?? subscription?.billing_interval);
  const chosen = sortedPlans(catalog).find(({ key }) => key === query.plan && key !== entitlements.plan);
  const held = subscription && findPlan(catalog, subscription.plan);
  const mayManage = hasRole(role, BILLING_ROLE);
  const paid = subscription?.billing_interval === "year" ? bought?.yearly_price : bought?.monthly_price;

  function action(plan: KeyedPlan, interval: Interval) {
    const variant = !chosen || plan.key === chosen.key ? "primary" : "outline";
    const props = { orgId: org.id, plan, interval, variant } as const;
    if (mayManage && bought)
      return (
        <PlanButton
          {...props}
          catalog={catalog}
          subscription={subscription}
          outdated={bought.outdated}
          members={members}
        />
      );
    if (plan.key === entitlements.plan) return <Unavailable>Current plan</Unavailable>;
    return mayManage && plan.price && <BuyButton {...props} trial={trial} />;
  }

  return (
    <>
      <PageHeader title={metadata.title}>
        The plan and payments of {org.name}. {!mayManage && "Only an owner can change them."}
      </PageHeader>
      {chosen?.price && !mayManage && (
        <Notice title={`Ask an owner to move to ${chosen.name}`}>Send them this page's address.</Notice>
      )}
      <CurrentPlan
        org={org}
        name={findPlan(catalog, entitlements.plan)?.name ?? bought?.name ?? entitlements.plan}
        mayManage={mayManage}
        subscription={subscription}
      >
        {bought?.outdated && (
          <Notice
            title={
              held?.retired
                ? `${held.name} is no longer sold`
                : `You have an earlier version of ${bought.name}`
            }
          >
            You keep its limits, and its price of {formatMoney(paid ?? 0, bought.currency)} /
            {bought.per_seat && " member /"} {subscription?.billing_interval}, until you change your plan or
            how often you pay.
          </Notice>
        )}
        {subscription && <PendingChange {...{ org, catalog, subscription, mayManage }} />}
      </CurrentPlan>
      <section className="space-y-4">
        <header className="flex flex-wrap items-center justify-between gap-3">
          <h2 className="font-semibold text-lg">Plans</h2>
          <IntervalSwitch
            catalog={catalog}
            interval={interval}
            href={(option) => `/billing?${chosen ? `plan=${chosen.key}&` : ""}interval=${option}`}
          />
        </header>
        <PlanCards
          catalog={catalog}
          interval={interval}
          highlight={chosen && { plan: chosen.key, label: "Suggested" }}
          action={action}
        />
        <PlanComparison catalog={catalog} yours={{ entitlements, timeZone: org.timeZone }} />
      </section>
      {bought && <PayAsYouGo orgId={org.id} {...{ db, catalog, bought, mayManage }} />}
      <Packs {...{ org, catalog, entitlements, mayManage }} />
      <Addons orgId={org.id} {...{ catalog, subscription, mayManage }} />
      {mayManage && (
        <Suspense fallback={<Skeleton />}>
          <Invoices org={org} />
        </Suspense>
      )}
    </>
  );
}
