import { Suspense } from "react";
import { OverageStatements } from "@/components/billing/overage-statements";
import { keysOf } from "@/components/entitlements/keys-of";
import { UpgradePrompt } from "@/components/entitlements/upgrade-prompt";
import { UsageMeters } from "@/components/entitlements/usage-meters";
import { PageHeader } from "@/components/ui/page-header";
import { Skeleton } from "@/components/ui/skeleton";
import { requireLinkedMember } from "@/lib/auth/linked-member";
import { getEntitlements, hasRole } from "@/lib/entitlements";
import { Included } from "./included";
import { MeterHistory } from "./meter-history";
import { Packs } from "./packs";

export const metadata = { title: "Usage" };

export default async function UsagePage({ searchParams }: PageProps<"/usage">) {
  const member = await requireLinkedMember("/usage", await searchParams);
  const entitlements = await getEntitlements(member.org.id);
  return (
    <>
      <PageHeader title={metadata.title}>What {member.org.name} has used, and what is left.</PageHeader>
      {keysOf(entitlements, "count", "meter").map((key) => (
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
      {keysOf(entitlements, "meter").map((key) => (
        <Suspense key={key} fallback={<Skeleton />}>
          <MeterHistory member={member} capability={key} />
        </Suspense>
      ))}
      <Included />
    </>
  );
}
