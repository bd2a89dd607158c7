import { type Org, settings } from "@/lib/entitlements";
import type { BudgetScope } from "@/lib/metering/budgets";

/** Whose budgets an org can set. With none, it has no budgets page. */
export const budgetScopes = (org: Org): BudgetScope[] => [
  ...(org.personal ? [] : ["member" as const]),
  ...(settings().api ? ["key" as const] : []),
];
