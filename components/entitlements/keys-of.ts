import type { KeyOf, Kind } from "@/lib/catalog";
import type { Entitlements } from "@/lib/entitlements/types";

/**
 * Returns the keys of the capabilities of these kinds, so that a page shows a new capability without being edited.
 *
 * @example
 * keysOf(entitlements, "count", "meter").map((key) => <UsageMeter key={key} capability={key} />)
 */
export function keysOf<K extends Kind>({ capabilities }: Entitlements, ...kinds: K[]) {
  return Object.entries(capabilities)
    .filter(([, { kind }]) => kinds.some((wanted) => wanted === kind))
    .map(([key]) => key as KeyOf<K>);
}
