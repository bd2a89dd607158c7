import type { Catalog } from "@/lib/catalog";
import { settings } from "@/lib/runtime/settings";

/** `batch_size` is the starter's limit on one API request. */
const isApiCapability = (key: string) => key.startsWith("api_") || key === "batch_size";

/**
 * The catalog with `hidden` also set on what does not apply: the API's capabilities while the `api` setting is off,
 * and `seats` for a `personal` org. Only this copy is marked, never the published document.
 */
export function withHidden(catalog: Catalog, { personal }: { personal: boolean }): Catalog {
  const { api } = settings();
  if (api && !personal) return catalog;
  const capabilities = Object.entries(catalog.capabilities).map(([key, capability]) => {
    const hide = key === "seats" ? personal : !api && isApiCapability(key);
    return [key, hide ? { ...capability, hidden: true } : capability] as const;
  });
  return { ...catalog, capabilities: Object.fromEntries(capabilities) };
}
