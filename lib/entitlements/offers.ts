import { type Need, upgradesFor } from "@/lib/catalog";
import { type CheckContext, resolvedValueOf } from "./evaluate";

/** What an org can buy to meet a need, on the server. Components have `useUpgrades`. */
export function offersTo(context: CheckContext, key: string, need: Need) {
  const { plan, counts } = context.snapshot;
  const current = { plan, members: counts.seats ?? 1, ...resolvedValueOf(context, key) };
  return upgradesFor(context.catalog, key, need, current);
}
