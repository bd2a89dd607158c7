import { UsageMeters } from "@/components/entitlements/usage-meters";
import { AppShell } from "@/components/shell/app-shell";
import { ButtonLink } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { EmptyState } from "@/components/ui/empty-state";
import { PageHeader } from "@/components/ui/page-header";
import { requireLinkedMember } from "@/lib/auth/linked-member";
import { syncOrg } from "@/lib/billing";
import { BILLING_ROLE } from "@/lib/billing/role";
import { getEntitlements, hasRole } from "@/lib/entitlements";
import { log } from "@/lib/runtime/log";
import { requestId } from "@/lib/runtime/request-id";
import { KeepChecking } from "./keep-checking";
import { outcomeOf, WAITING } from "./outcome";

export const metadata = { title: "Checkout" };

/**
 * Where Checkout returns. It asks Stripe instead of waiting for the webhook, so whoever has paid has access here.
 * It is outside app/(app) because a layout renders alongside its page, and would show the plan from before the sync.
 */
export default async function CheckoutReturnPage({ searchParams }: PageProps<"/billing/return">) {
  const query = await searchParams;
  const member = await requireLinkedMember("/billing/return", query);
  const { org, user, role } = member;
  const mayManage = hasRole(role, BILLING_ROLE);
  if (mayManage) {
    // If this fails, the webhook still comes, and the open page checks for it.
    await syncOrg(org.id, { actor: `user:${user.id}`, cause: `request:${await requestId()}` }).catch(
      (error) => log("warn", "Could not sync on the return from Checkout", { orgId: org.id, error }),
    );
  }
  const { icon, title, text, unlocked } = await outcomeOf(member, query.checkout, mayManage);
  const action = unlocked ? (
    <ButtonLink href="/dashboard">Go to the dashboard</ButtonLink>
  ) : (
    <ButtonLink href="/billing" variant="outline">
      Back to billing
    </ButtonLink>
  );

  return (
    <AppShell member={member}>
      <PageHeader title={metadata.title} />
      {title === WAITING.title && <KeepChecking />}
      <Card>
        <EmptyState icon={icon} title={title} action={action}>
          {text}
        </EmptyState>
      </Card>
      <UsageMeters entitlements={await getEntitlements(org.id)} />
    </AppShell>
  );
}
