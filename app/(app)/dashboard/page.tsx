import { Suspense } from "react";
import { keysOf } from "@/components/entitlements/keys-of";
import { UpgradePrompt } from "@/components/entitlements/upgrade-prompt";
import { UsageMeters } from "@/components/entitlements/usage-meters";
import { extensions } from "@/components/shell/extensions";
import { PageHeader } from "@/components/ui/page-header";
import { Skeleton } from "@/components/ui/skeleton";
import { getEntitlements, requireMember } from "@/lib/entitlements";
import { nameInSentence } from "@/lib/orgs/personal";

export const metadata = { title: "Dashboard" };

export default async function DashboardPage() {
  const member = await requireMember();
  return (
    <>
      <PageHeader title={metadata.title}>What is happening in {nameInSentence(member.org)}.</PageHeader>
      <Usage orgId={member.org.id} />
      <Suspense fallback={<Skeleton />}>
        {extensions.map(({ key, Overview }) => Overview && <Overview key={key} member={member} />)}
      </Suspense>
    </>
  );
}

/** A component of its own, so that the overviews' queries do not wait for it. */
async function Usage({ orgId }: { orgId: string }) {
  const entitlements = await getEntitlements(orgId);
  return (
    <>
      {keysOf(entitlements, "meter").map((key) => (
        <UpgradePrompt key={key} capability={key} />
      ))}
      <UsageMeters entitlements={entitlements} />
    </>
  );
}
