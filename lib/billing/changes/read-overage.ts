import { findCapability } from "@/lib/catalog";
import { db } from "@/lib/clients/supabase";
import { currentCatalog } from "@/lib/entitlements/catalog";
import { sameRate } from "../overage/item";
import { overageCaps } from "../overage/opt-in";
import { drainIfPossible } from "../overage/report";
import { overageStatements } from "../overage/statement";
import type { Quote } from "./quote";

/**
 * Returns, for each of the subscription's pay-as-you-go meters, what this month's usage has cost so far (`charge`)
 * and whether the quoted change turns pay-as-you-go off (`ends`).
 */
export async function readOverageImpact(orgId: string, { live: { metered }, change: { target } }: Quote) {
  if (metered.length === 0) return [];
  await drainIfPossible(orgId);
  const [catalog, caps, statements] = await Promise.all([
    currentCatalog(),
    overageCaps(db(), orgId),
    overageStatements(orgId),
  ]);
  return metered.map(({ capability, rate }) => ({
    key: capability,
    name: findCapability(catalog, capability)?.name ?? capability,
    charge: statements.find((each) => each.capability === capability && each.end > new Date())?.charge ?? 0,
    ends: caps.has(capability) && !sameRate(rate, target?.plan.overage[capability]),
  }));
}
