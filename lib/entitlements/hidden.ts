import type { Catalog } from "@/lib/catalog";
import { forSeats, isPerSeat } from "@/lib/catalog/allowance";
import { settings } from "@/lib/runtime/settings";

/** `batch_size` is the starter's limit on one API request. */
const isApiCapability = (key: string) => key.startsWith("api_") || key === "batch_size";

/**
 * The catalog with `hidden` also set on what does not apply: the API's capabilities while the `api` setting is off,
 * and `seats` for a `personal` org, whose allowances are not "for each member" either. Only this copy is marked,
 * never the published document.
 */
export function withHidden(catalog: Catalog, { personal }: { personal: boolean }): Catalog {
  const { api } = settings();
  if (api && !personal) return catalog;
  const capabilities = Object.entries(catalog.capabilities).map(([key, capability]) => {
    const hide = key === "seats" ? personal : !api && isApiCapability(key);
    return [key, hide ? { ...capability, hidden: true } : capability] as const;
  });
  const plans = personal ? forOnePerson(catalog.plans) : catalog.plans;
  return { ...catalog, capabilities: Object.fromEntries(capabilities), plans };
}

function forOnePerson(plans: Catalog["plans"]): Catalog["plans"] {
  const changed = Object.entries(plans)
    .filter(([, { entitlements }]) => Object.values(entitlements).some(isPerSeat))
    .map(([key, plan]) => {
      const values = Object.entries(plan.entitlements).map(([each, value]) => [each, forSeats(value, 1)]);
      return [key, { ...plan, entitlements: Object.fromEntries(values) }];
    });
  return { ...plans, ...Object.fromEntries(changed) };
}
