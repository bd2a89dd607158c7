import { MAX_UNITS } from "@/lib/catalog";
import { catalogFor, readBudgets } from "@/lib/entitlements/checks";
import { findBudget } from "@/lib/metering/budgets";

/** A member's budgets by meter, open holds counted. It leaves out hidden meters, and budgets that are "unlimited". */
export async function ownBudgets(orgId: string, userId: string) {
  const [{ capabilities }, fields] = await Promise.all([catalogFor(orgId), readBudgets(orgId)]);
  const budgets = Object.entries(capabilities).flatMap(([key, { hidden }]) => {
    const budget = !hidden && findBudget(fields, key, { userId });
    return budget && budget.limit < MAX_UNITS
      ? [[key, { limit: budget.limit, used: budget.used }] as const]
      : [];
  });
  return Object.fromEntries(budgets);
}
