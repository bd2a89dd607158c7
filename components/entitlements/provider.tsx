"use client";

import { usePathname, useRouter } from "next/navigation";
import { createContext, type ReactNode, use, useEffect, useEffectEvent } from "react";
import { isTabDisplaced } from "@/components/shell/other-tabs";
import type { CapabilityKey, Catalog } from "@/lib/catalog";
import type { Entitlements } from "@/lib/entitlements/types";

const REFRESH_EVERY_MS = 15_000;
const REFRESH_DEADLINE_MS = 10_000;

type ContextValue = {
  org: { id: string; timeZone: string; personal?: boolean };
  catalog: Catalog;
  entitlements: Entitlements;
  /** The signed-in member's budgets by meter, and whether their role lets them change budgets. */
  budgets?: { own: Record<string, { limit: number; used: number }>; mayChange: boolean };
};

const EntitlementsContext = createContext<ContextValue | null>(null);

/**
 * Gives components the entitlements that the server rendered the page with, and refreshes the page when they change.
 * It checks every 15 s, on focus and on navigation. `<AppShell>` includes it.
 *
 * The values are only for display: whatever a visitor does to them in the browser, the server and Postgres decide again.
 */
export function EntitlementsProvider({ children, ...value }: ContextValue & { children: ReactNode }) {
  useRefreshOnChange(value);
  return <EntitlementsContext value={value}>{children}</EntitlementsContext>;
}

/** Returns the current `org`, the `catalog` as it sees it, and all its `entitlements`. Throws outside `<AppShell>`. */
export function useSnapshot() {
  const value = use(EntitlementsContext);
  if (!value) throw new Error("Entitlement components work only inside <AppShell>");
  return value;
}

/**
 * Returns what the current org has of one capability, with the catalog's description of it as `capability`.
 * Throws outside `<AppShell>`, or if the catalog does not have the capability.
 *
 * @example
 * const { allowed, remaining } = useEntitlement("projects");
 */
export function useEntitlement(key: CapabilityKey) {
  const { catalog, entitlements } = useSnapshot();
  const capability = catalog.capabilities[key];
  if (!capability) throw new Error(`"${key}" is not published yet: run \`npm run pricing -- push\``);
  return { ...entitlements.capabilities[key], capability };
}

/** Refreshes the whole page, so that client and server components never disagree. */
function useRefreshOnChange({ org, entitlements, budgets }: ContextValue) {
  const router = useRouter();
  const pathname = usePathname();

  /** What the page shows, by the route that has its latest state. Only a member who has a budget asks about it. */
  const shown = useEffectEvent(
    (): Record<string, unknown> => ({
      "/api/v1/entitlements": entitlements,
      ...(Object.keys(budgets?.own ?? {}).length > 0 && { "/api/own-budgets": budgets?.own }),
    }),
  );

  // biome-ignore lint/correctness/useExhaustiveDependencies: a layout outlives its pages, so each new page checks
  useEffect(() => {
    let unmounted = false;
    async function check() {
      if (document.hidden) return;
      try {
        const signal = AbortSignal.timeout(REFRESH_DEADLINE_MS);
        for (const route of Object.keys(shown())) {
          const response = await fetch(`${route}?org=${org.id}`, { cache: "no-store", signal });
          const latest: unknown = await response.json();
          // Being signed out or removed from the org is a change too. An outage is not.
          if (unmounted || response.status >= 500 || (response.ok && isTabDisplaced())) return;
          if (JSON.stringify(latest) !== JSON.stringify(shown()[route])) return router.refresh();
        }
      } catch {
        // Offline: keep showing what we have.
      }
    }

    void check();
    const timer = setInterval(check, REFRESH_EVERY_MS);
    window.addEventListener("focus", check);
    return () => {
      unmounted = true;
      clearInterval(timer);
      window.removeEventListener("focus", check);
    };
  }, [org.id, pathname]);
}
