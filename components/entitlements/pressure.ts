import { type Entitlement, WARN_FROM } from "@/lib/entitlements/types";

/** How close an org is to running out, or null where there is nothing to run out of. */
export function pressure({ used, limit, remaining, ceiling: raised }: Entitlement) {
  if (used === null || typeof limit !== "number" || typeof remaining !== "number") return null;
  // What packs and pay-as-you-go can still pay for.
  const extra = Math.max(remaining - Math.max(limit - used, 0), 0);
  const ceiling = raised ?? limit;
  const share = ceiling === 0 ? 1 : used / ceiling;
  return { used, limit, extra, ceiling, share, near: share >= WARN_FROM, full: used >= ceiling };
}
