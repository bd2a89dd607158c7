import { type Need, upgradesFor } from "@/lib/catalog";
import { resolvedOf, type Standing } from "./evaluate";

/** What an org can buy to meet a need, on the server. Components have `useUpgrades`. */
export function offersTo(standing: Standing, key: string, need: Need) {
  const { plan, counts } = standing.snapshot;
  const holding = { plan, members: counts.seats ?? 1, ...resolvedOf(standing, key) };
  return upgradesFor(standing.catalog, key, need, holding);
}
