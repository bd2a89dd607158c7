import { Suspense } from "react";
import { Notice } from "@/components/ui/notice";
import { PageHeader } from "@/components/ui/page-header";
import { Skeleton } from "@/components/ui/skeleton";
import { requireLinkedMember } from "@/lib/auth/linked-member";
import { boughtTerms, currentSubscription, lifetimePlans } from "@/lib/billing";
import { BILLING_ROLE } from "@/lib/billing/role";
import { currentName, findPlan, formatMoney, sortedPlans, withTaxNote } from "@/lib/catalog";
import { catalogFor, getEntitlements, hasRole } from "@/lib/entitlements";
import { Addons } from "./addons";
import { CurrentPlan } from "./current-plan";
import { Discounts } from "./discounts";
import { Invoices } from "./invoices";
import { Packs } from "./packs";
import { PayAsYouGo } from "./pay-as-you-go";
import { PendingChange } from "./pending-change";
import { Plans } from "./plans";
import { TopUps } from "./top-ups";

export const metadata = { title: "Billing" };

/** Refusals link here with `?plan=&org=`, and the pricing page with `?plan=&interval=&code=`. */
export default async function BillingPage({ searchParams }: PageProps<"/billing">) {
  const query = await searchParams;
  const { org, db, role } = await requireLinkedMember("/billing", query);
  const [catalog, entitlements, subscription, lifetime] = await Promise.all([
    catalogFor(org.id, { showingPlans: true }),
    getEntitlements(org.id),
    currentSubscription(db, org.id),
    lifetimePlans(org.id),
  ]);
  const bought = subscription && (await boughtTerms(subscription));

  const chosen = sortedPlans(catalog).find(({ key }) => key === query.plan && key !== entitlements.plan);
  const held = subscription && findPlan(catalog, subscription.plan);
  const mayManage = hasRole(role, BILLING_ROLE);
  const paid = subscription?.billing_interval === "year" ? bought?.yearly_price : bought?.monthly_price;

  return (
    <>
      <PageHeader title={metadata.title}>
        {org.personal ? "Your plan and payments." : `The plan and payments of ${org.name}.`}{" "}
        {!mayManage && "Only an owner can change them."}
      </PageHeader>
      {chosen?.price && !mayManage && (
        <Notice title={`Ask an owner to move to ${chosen.name}`}>Send them this page's address.</Notice>
      )}
      <CurrentPlan
        org={org}
        name={findPlan(catalog, entitlements.plan)?.name ?? bought?.name ?? entitlements.plan}
        mayManage={mayManage}
        subscription={subscription}
        forLife={lifetime[0] && currentName(catalog, lifetime[0])}
      >
        {bought?.outdated && (
          <Notice
            title={
              held?.retired
                ? `${held.name} is no longer sold`
                : `You have an earlier version of ${bought.name}`
            }
          >
            You keep its limits, and its price of{" "}
            {withTaxNote(
              `${formatMoney(paid ?? 0, bought.currency)} /${bought.per_seat ? " member /" : ""} ${subscription?.billing_interval}`,
              subscription?.tax,
            )}
            , until you change your plan or how often you pay.
          </Notice>
        )}
        {subscription && <Discounts {...{ org, subscription, mayManage }} />}
        {subscription && <PendingChange {...{ org, catalog, subscription, mayManage }} />}
      </CurrentPlan>
      <Plans {...{ org, catalog, entitlements, subscription, bought, lifetime, mayManage, chosen, query }} />
      {bought && (
        <PayAsYouGo orgId={org.id} tax={subscription?.tax} {...{ db, catalog, bought, mayManage }} />
      )}
      <Packs {...{ org, catalog, entitlements, mayManage, query }} />
      <TopUps orgId={org.id} {...{ catalog, entitlements, mayManage }} />
      <Addons orgId={org.id} {...{ catalog, subscription, mayManage }} />
      {mayManage && (
        <Suspense fallback={<Skeleton />}>
          <Invoices org={org} query={query} />
        </Suspense>
      )}
    </>
  );
}
