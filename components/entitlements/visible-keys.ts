import type { Catalog, Kind } from "@/lib/catalog";
import type { Entitlements } from "@/lib/entitlements/types";
import { keysOf } from "./keys-of";

/**
 * Like `keysOf`, without the capabilities that `catalog` hides.
 *
 * @example
 * visibleKeysOf(useSnapshot(), "gate", "tier")
 */
export function visibleKeysOf<K extends Kind>(
  { catalog, entitlements }: { catalog: Catalog; entitlements: Entitlements },
  ...kinds: K[]
) {
  return keysOf(entitlements, ...kinds).filter((key) => !catalog.capabilities[key]?.hidden);
}
