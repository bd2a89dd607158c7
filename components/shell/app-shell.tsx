import type { ReactNode } from "react";
import { BillingBanner } from "@/components/billing/billing-banner";
import { EntitlementsProvider } from "@/components/entitlements/provider";
import { SignedInAs } from "@/components/forms/signed-in-as";
import { catalogFor, getEntitlements, isOperator, type Member } from "@/lib/entitlements";
import { Banners } from "./banners";
import { ExcessBanner } from "./excess-banner";
import { Frame } from "./frame";
import { Navigation } from "./navigation";
import { NotificationBell } from "./notification-bell";
import { OrgSwitcher } from "./org-switcher";
import { OtherTabs } from "./other-tabs";
import { SECTIONS, TO_CONSOLE } from "./sections";
import { Sidebar } from "./sidebar";
import { SignOut } from "./sign-out";

export async function AppShell({ member, children }: { member: Member; children: ReactNode }) {
  const { user, org, orgs } = member;
  const [catalog, entitlements, operates] = await Promise.all([
    catalogFor(org.id),
    getEntitlements(org.id),
    isOperator(user.id),
  ]);
  const sidebar = (
    <Sidebar bell={<NotificationBell member={member} />}>
      <OrgSwitcher
        current={{ id: org.id, name: org.name }}
        plan={catalog.plans[entitlements.plan]?.name ?? entitlements.planName}
        orgs={orgs.map(({ id, name }) => ({ id, name }))}
      />
      <Navigation sections={operates ? { ...SECTIONS, ...TO_CONSOLE } : SECTIONS} />
      <SignOut email={user.email} />
    </Sidebar>
  );

  return (
    // The key resets all client state, such as a newly shown API key, when the org or the account changes.
    <EntitlementsProvider
      key={`${user.id}:${org.id}`}
      org={{ id: org.id, timeZone: org.timeZone }}
      catalog={catalog}
      entitlements={entitlements}
    >
      <OtherTabs userId={user.id} orgId={org.id} />
      <SignedInAs userId={user.id}>
        <Frame sidebar={sidebar}>
          <BillingBanner member={member} />
          <ExcessBanner member={member} />
          <Banners />
          {children}
        </Frame>
      </SignedInAs>
    </EntitlementsProvider>
  );
}
