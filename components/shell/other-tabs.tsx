"use client";

import { usePathname, useSearchParams } from "next/navigation";
import { useEffect, useLayoutEffect } from "react";

// Tabs share one session, and one cookie that names the current org. Each tab still keeps the org that
// it shows, with whatever is typed or on display there: it sets the cookie back before it asks for a page.

type Showing = { userId: string; orgId: string };

/** `displaced`: the cookie names another org now. `wasDisplaced`: it has done so since this tab was loaded. */
let tab: (Showing & { displaced: boolean; wasDisplaced: boolean; announce: () => void }) | undefined;

/** While this is true, `router.refresh()` would draw another org over this tab. */
export const isTabDisplaced = () => Boolean(tab?.displaced);

/** Makes this tab's org the current one again, if another tab has switched. */
export async function restoreTabOrg() {
  const restoring = tab;
  if (!restoring?.displaced) return;
  await fetch(`/orgs/${restoring.orgId}`, { redirect: "manual" });
  restoring.displaced = false;
  restoring.announce();
}

export function OtherTabs({ userId, orgId }: Showing) {
  useEffect(() => {
    const channel = new BroadcastChannel("showing");
    const announce = () => tab === self && channel.postMessage(`${userId}:${orgId}`);
    const self: NonNullable<typeof tab> = { userId, orgId, displaced: false, wasDisplaced: false, announce };
    tab = self;
    channel.onmessage = ({ data }) => {
      const [theirUserId, theirOrgId] = String(data).split(":");
      // Nothing of the last account may stay on show. The query is dropped, as it may name one of its orgs.
      if (theirUserId !== userId) return location.replace(location.pathname);
      self.displaced = theirOrgId !== orgId;
      self.wasDisplaced ||= self.displaced;
    };
    announce();
    // Offline, the tab stays displaced, and the next form or link tries again.
    const onFocus = () => restoreTabOrg().catch(() => {});
    window.addEventListener("focus", onFocus);
    return () => {
      tab = undefined;
      channel.close();
      window.removeEventListener("focus", onFocus);
    };
  }, [userId, orgId]);

  const address = `${usePathname()}?${useSearchParams()}`.replace(/\?$/, "");
  // A link may have been followed before the cookie was set back, so its page is loaded again for this tab's org.
  useLayoutEffect(() => {
    if (!tab?.wasDisplaced || tab.orgId !== orgId) return;
    document.body.hidden = true;
    location.replace(`/orgs/${orgId}?${new URLSearchParams({ next: address })}`);
  }, [address, orgId]);
  return null;
}
