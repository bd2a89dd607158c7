import { Suspense } from "react";
import { OverageStatements } from "@/components/billing/overage-statements";
import { UpgradePrompt } from "@/components/entitlements/upgrade-prompt";
import { UsageMeters } from "@/components/entitlements/usage-meters";
import { visibleKeysOf } from "@/components/entitlements/visible-keys";
import { ButtonLink } from "@/components/ui/button";
import { PageHeader } from "@/components/ui/page-header";
import { Skeleton } from "@/components/ui/skeleton";
import { requireLinkedMember } from "@/lib/auth/linked-member";
import { catalogFor, getEntitlements, hasRole } from "@/lib/entitlements";
import { nameInSentence } from "@/lib/orgs/personal";
import { Breakdown } from "./breakdown";
import { budgetScopes } from "./budgets/scopes";
import { Costs } from "./costs";
import { Included } from "./included";
import { MeterHistory } from "./meter-history";
import { Packs } from "./packs";
import { Rollover } from "./rollover";

export const metadata = { title: "Usage" };

export default async function UsagePage({ searchParams }: PageProps<"/usage">) {
  const query = await searchParams;
  const member = await requireLinkedMember("/usage", query);
  const [catalog, entitlements] = await Promise.all([
    catalogFor(member.org.id),
    getEntitlements(member.org.id),
  ]);
  const meters = visibleKeysOf({ catalog, entitlements }, "meter").flatMap((key) => {
    const meter = catalog.capabilities[key];
    return meter?.kind === "meter" ? [{ key, meter, used: entitlements.capabilities[key].used ?? 0 }] : [];
  });
  const budgets = meters.length > 0 && budgetScopes(member.org).length > 0 && (
    <ButtonLink href="/usage/budgets" variant="outline">
      Budgets
    </ButtonLink>
  );
  return (
    <>
      <PageHeader title={metadata.title} action={budgets}>
        What {nameInSentence(member.org)} has used, and what is left.
      </PageHeader>
      {visibleKeysOf({ catalog, entitlements }, "count", "meter").map((key) => (
        <UpgradePrompt key={key} capability={key} />
      ))}
      <UsageMeters entitlements={entitlements} />
      <Rollover catalog={catalog} entitlements={entitlements} timeZone={member.org.timeZone} />
      <Packs org={member.org} query={query} />
      <OverageStatements
        orgId={member.org.id}
        timeZone={member.org.timeZone}
        query={query}
        csvPath={
          hasRole(member.role, "admin") ? (id) => `/usage/statements/${id}?org=${member.org.id}` : undefined
        }
      />
      {meters.map(({ key, meter, used }) => (
        <Suspense key={key} fallback={<Skeleton />}>
          {used > 0 && <Breakdown member={member} meterKey={key} meter={meter} used={used} />}
          <MeterHistory member={member} capability={key} />
          <Costs meter={meter} />
        </Suspense>
      ))}
      <Included />
    </>
  );
}
