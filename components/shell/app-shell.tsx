import type { ReactNode } from "react";
import { BillingBanner } from "@/components/billing/billing-banner";
import { EntitlementsProvider } from "@/components/entitlements/provider";
import { SignedInAs } from "@/components/forms/signed-in-as";
import { currentSubscription } from "@/lib/billing";
import { catalogFor, hasRole, type Member, type Org } from "@/lib/entitlements";
import { memberEntitlements } from "@/lib/entitlements/checks";
import { pageState } from "@/lib/entitlements/page-state";
import { hasAuditLogPage } from "@/lib/orgs/audit-log";
import { teamsAreOffered } from "@/lib/orgs/personal";
import { Banners } from "./banners";
import { ExcessBanner } from "./excess-banner";
import { Frame } from "./frame";
import { Navigation } from "./navigation";
import { NotificationBell } from "./notification-bell";
import { OrgSwitcher } from "./org-switcher";
import { OtherTabs } from "./other-tabs";
import { sectionsFor, TO_CONSOLE } from "./sections";
import { Sidebar } from "./sidebar";
import { SignOut } from "./sign-out";

const choiceOf = ({ id, name, personal }: Org) => ({ id, name: personal ? "Personal" : name });

export async function AppShell({ member, children }: { member: Member; children: ReactNode }) {
  const { user, org, orgs, role, db } = member;
  // The components below render only after this, so a request of their own would cost every page a round trip.
  const [catalog, { entitlements, budgets }, { isOperator }, subscription, auditLog] = await Promise.all([
    catalogFor(org.id),
    memberEntitlements(org.id, user.id),
    pageState(member),
    currentSubscription(db, org.id),
    hasAuditLogPage(org.id),
  ]);
  const sections = sectionsFor({ personal: org.personal, auditLog });
  const sidebar = (
    <Sidebar bell={<NotificationBell member={member} />}>
      {(teamsAreOffered() || orgs.length > 1) && (
        <OrgSwitcher
          current={choiceOf(org)}
          plan={catalog.plans[entitlements.plan]?.name ?? entitlements.planName}
          orgs={orgs.map(choiceOf)}
          mayAdd={teamsAreOffered()}
        />
      )}
      <Navigation sections={isOperator ? { ...sections, ...TO_CONSOLE } : sections} />
      <SignOut email={user.email} />
    </Sidebar>
  );

  return (
    // The key resets all client state, such as a newly shown API key, when the org or the account changes.
    <EntitlementsProvider
      key={`${user.id}:${org.id}`}
      org={{ id: org.id, timeZone: org.timeZone, personal: org.personal }}
      catalog={catalog}
      entitlements={entitlements}
      budgets={{ own: budgets, mayChange: hasRole(role, "admin") }}
    >
      <OtherTabs userId={user.id} orgId={org.id} />
      <SignedInAs userId={user.id}>
        <Frame sidebar={sidebar}>
          {subscription && <BillingBanner member={member} subscription={subscription} />}
          <ExcessBanner member={member} />
          <Banners />
          {children}
        </Frame>
      </SignedInAs>
    </EntitlementsProvider>
  );
}
