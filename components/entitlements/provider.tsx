"use client";

import { createContext, type ReactNode, use } from "react";
import { useRefreshOnChange } from "@/components/shell/use-refresh-on-change";
import type { CapabilityKey, Catalog } from "@/lib/catalog";
import type { Entitlements } from "@/lib/entitlements/types";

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
 * It checks on focus, on navigation, and every 20 s while someone is using the tab. `<AppShell>` includes it.
 *
 * The values are only for display: whatever a visitor does to them in the browser, the server and Postgres decide again.
 */
export function EntitlementsProvider({ children, ...value }: ContextValue & { children: ReactNode }) {
  useRefreshOnChange(value.org.id, { entitlements: value.entitlements, budgets: value.budgets?.own });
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
