"use client";

import { usePathname, useRouter } from "next/navigation";
import { createContext, type ReactNode, use, useEffect, useEffectEvent } from "react";
import { isTabDisplaced } from "@/components/shell/other-tabs";
import type { CapabilityKey, Catalog } from "@/lib/catalog";
import type { Entitlements } from "@/lib/entitlements/types";

const REFRESH_EVERY_MS = 15_000;
const REFRESH_DEADLINE_MS = 10_000;

type Snapshot = { org: { id: string; timeZone: string }; catalog: Catalog; entitlements: Entitlements };

const SnapshotContext = createContext<Snapshot | null>(null);

/**
 * Hands components the snapshot that the server drew the page with. They only ever display it:
 * whatever a visitor does to it in the browser, the server and Postgres decide again.
 */
export function EntitlementsProvider({ children, ...snapshot }: Snapshot & { children: ReactNode }) {
  useRedrawOnChange(snapshot);
  return <SnapshotContext value={snapshot}>{children}</SnapshotContext>;
}

export function useSnapshot() {
  const snapshot = use(SnapshotContext);
  if (!snapshot) throw new Error("Entitlement components work only inside <AppShell>");
  return snapshot;
}

/** What the current org has of one capability, and how the catalog describes it. */
export function useEntitlement(key: CapabilityKey) {
  const { catalog, entitlements } = useSnapshot();
  const capability = catalog.capabilities[key];
  if (!capability) throw new Error(`"${key}" is not published yet: run \`npm run pricing -- push\``);
  return { ...entitlements.capabilities[key], capability };
}

/** Redraws the whole page, so that client and server components never show two different snapshots. */
function useRedrawOnChange({ org, entitlements }: Snapshot) {
  const router = useRouter();
  const pathname = usePathname();

  const compare = useEffectEvent((latest: unknown) => {
    if (JSON.stringify(latest) !== JSON.stringify(entitlements)) router.refresh();
  });

  // biome-ignore lint/correctness/useExhaustiveDependencies: a layout outlives its pages, so each new page checks
  useEffect(() => {
    let left = false;
    async function check() {
      if (document.hidden) return;
      try {
        const signal = AbortSignal.timeout(REFRESH_DEADLINE_MS);
        const response = await fetch(`/api/v1/entitlements?org=${org.id}`, { cache: "no-store", signal });
        const latest: unknown = await response.json();
        if (response.ok && isTabDisplaced()) return;
        // Being signed out or removed from the org is a change too. An outage is not.
        if (!left && response.status < 500) compare(latest);
      } catch {
        // Offline: keep showing what we have.
      }
    }

    void check();
    const timer = setInterval(check, REFRESH_EVERY_MS);
    window.addEventListener("focus", check);
    return () => {
      left = true;
      clearInterval(timer);
      window.removeEventListener("focus", check);
    };
  }, [org.id, pathname]);
}
