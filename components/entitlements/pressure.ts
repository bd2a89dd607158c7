import { unitsIn } from "@/lib/catalog/allowance";
import type { Entitlement } from "@/lib/entitlements/types";
import { isNearLimit } from "@/lib/entitlements/warning";

/**
 * Returns how close an org is to running out of a count or a meter, or null if it is unlimited or of another kind.
 * `share` is the part of the `ceiling` that is used, `extra` is what is left beyond the allowance, and `rolledOver` is
 * the part of the `ceiling` that came from earlier periods.
 * Pass the capability's `key`, and the one seat that every org needs is neither `near` nor `full`.
 */
export function pressure({ used, limit, remaining, ceiling: raised, rollover }: Entitlement, key?: string) {
  if (used === null || typeof limit !== "number" || typeof remaining !== "number") return null;
  const extra = Math.max(remaining - Math.max(limit - used, 0), 0);
  const ceiling = raised ?? limit;
  const rolledOver = unitsIn(rollover);
  const share = ceiling === 0 ? 1 : used / ceiling;
  const warns = key !== "seats" || used > 1;
  const [near, full] = [warns && isNearLimit(used, ceiling), warns && used >= ceiling];
  return { used, limit, extra, ceiling, rolledOver, share, near, full };
}
