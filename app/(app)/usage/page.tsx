import { Suspense } from "react";
import { OverageStatements } from "@/components/billing/overage-statements";
import { UpgradePrompt } from "@/components/entitlements/upgrade-prompt";
import { UsageMeters } from "@/components/entitlements/usage-meters";
import { visibleKeysOf } from "@/components/entitlements/visible-keys";
import { PageHeader } from "@/components/ui/page-header";
import { Skeleton } from "@/components/ui/skeleton";
import { requireLinkedMember } from "@/lib/auth/linked-member";
import { catalogFor, getEntitlements, hasRole } from "@/lib/entitlements";
import { nameInSentence } from "@/lib/orgs/personal";
import { Included } from "./included";
import { MeterHistory } from "./meter-history";
import { Packs } from "./packs";

export const metadata = { title: "Usage" };

export default async function UsagePage({ searchParams }: PageProps<"/usage">) {
  const member = await requireLinkedMember("/usage", await searchParams);
  const [catalog, entitlements] = await Promise.all([
    catalogFor(member.org.id),
    getEntitlements(member.org.id),
  ]);
  return (
    <>
      <PageHeader title={metadata.title}>
        What {nameInSentence(member.org)} has used, and what is left.
      </PageHeader>
      {visibleKeysOf({ catalog, entitlements }, "count", "meter").map((key) => (
        <UpgradePrompt key={key} capability={key} />
      ))}
      <UsageMeters entitlements={entitlements} />
      <Packs org={member.org} />
      <OverageStatements
        orgId={member.org.id}
        timeZone={member.org.timeZone}
        csvPath={
          hasRole(member.role, "admin") ? (id) => `/usage/statements/${id}?org=${member.org.id}` : undefined
        }
      />
      {visibleKeysOf({ catalog, entitlements }, "meter").map((key) => (
        <Suspense key={key} fallback={<Skeleton />}>
          <MeterHistory member={member} capability={key} />
        </Suspense>
      ))}
      <Included />
    </>
  );
}
