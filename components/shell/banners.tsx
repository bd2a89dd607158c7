"use client";

import { usePathname } from "next/navigation";
import { useSnapshot } from "@/components/entitlements/provider";
import { ButtonLink } from "@/components/ui/button";
import { Notice } from "@/components/ui/notice";
import { isSuspended } from "@/lib/catalog/suspension";

/** Shown above every page: that the org is suspended, or past a soft limit. */
export function Banners() {
  const { catalog, entitlements } = useSnapshot();
  const pathname = usePathname();
  if (isSuspended(entitlements.capabilities)) {
    return (
      <Notice tone="danger" title="This account is suspended">
        Nothing was deleted, and a change of plan will not lift it. Contact support.
      </Notice>
    );
  }
  // That page says the same in more detail.
  if (pathname === "/usage") return null;
  return Object.entries(entitlements.capabilities)
    .filter(([key]) => !catalog.capabilities[key]?.hidden)
    .filter(([, { soft, used, limit }]) => soft && used !== null && typeof limit === "number" && used > limit)
    .filter(([, { remaining }]) => remaining === 0) // While units remain, a pack is paying for the excess.
    .map(([key]) => (
      <Notice
        key={key}
        tone="warning"
        title={`${catalog.capabilities[key]?.name}: past your plan's limit`}
        action={
          <ButtonLink href="/usage" variant="outline" size="sm">
            See usage
          </ButtonLink>
        }
      >
        Everything keeps working, because this limit is soft.
      </Notice>
    ));
}
