import { MAX_UNITS } from "@/lib/catalog";
import { withRedisBudget } from "@/lib/clients/redis";
import { catalogFor } from "@/lib/entitlements/checks";
import { fetchSnapshot } from "@/lib/entitlements/snapshot-cache";
import { findBudget } from "@/lib/metering/budgets";

/** A member's budgets by meter, open holds counted. It leaves out hidden meters, and budgets that are "unlimited". */
export async function ownBudgets(orgId: string, userId: string) {
  const [{ capabilities }, stored] = await Promise.all([
    catalogFor(orgId),
    withRedisBudget(() => fetchSnapshot(orgId)),
  ]);
  const budgets = Object.entries(capabilities).flatMap(([key, { hidden }]) => {
    const budget = !hidden && findBudget(stored.budgets, key, { userId });
    return budget && budget.limit < MAX_UNITS
      ? [[key, { limit: budget.limit, used: budget.used }] as const]
      : [];
  });
  return Object.fromEntries(budgets);
}
