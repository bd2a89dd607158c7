"use client";

import { usePathname, useSearchParams } from "next/navigation";
import { useEffect, useLayoutEffect } from "react";

// Keeps each browser tab on the org that it shows. All tabs share one cookie for the current org, so switching
// in one tab changes it for the others. A tab hears of that over a BroadcastChannel, and sets the cookie back
// to its own org before its next request.

type Showing = { userId: string; orgId: string };

/**
 * This tab's state. `displaced` is true while the cookie names another tab's org, and `wasDisplaced` if that
 * has happened at all since this tab loaded.
 */
let tab: (Showing & { displaced: boolean; wasDisplaced: boolean; announce: () => void }) | undefined;

/** True while the cookie names another tab's org, which `router.refresh()` would then render in this tab. */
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
      // Another account has signed in, so reload. The query is dropped, because it may name an org of the old
      // account.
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
