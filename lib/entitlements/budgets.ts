import { findCapability, type MeterKey } from "@/lib/catalog";
import { type By, db, rows } from "@/lib/clients/supabase";
import { isUuid, toOrgId } from "@/lib/http/input";
import { invalid } from "@/lib/http/problem";
import { type BudgetScope, findBudget, type Spenders } from "@/lib/metering/budgets";
import { latestCatalog } from "./catalog";
import { readBudgets } from "./checks";
import { checkWhole } from "./new-call";
import { refreshOrg } from "./snapshot-cache";

/** A budget as it was set. `subjectId` is a member's or an API key's id, or null for the default. */
export type Budget = { capability: string; scope: BudgetScope; subjectId: string | null; limit: number };

type BudgetChange = {
  orgId: string;
  capability: MeterKey;
  /** One member's budget, or with null every member's default. */
  userId?: string | null;
  /** In place of `userId`: one API key's budget, or with null every key's default. */
  apiKeyId?: string | null;
  /** The units for each period of the meter. Null removes the budget. */
  limit: number | null;
  /** For a form: the figure that it showed, or null for none. If the budget is another by now, nothing changes. */
  expected?: number | null;
  reason: string;
  by: By;
};

/**
 * Sets or removes the most that a member or an API key may use of a meter in each period. It counts what they have
 * already used in this one. It does not check who is asking.
 *
 * Throws a ProblemError for a bad argument, and a DatabaseError if there is no such member or live key (PT404), or
 * the org has 1,000 budgets or this one is not as `expected` (PT409).
 *
 * @example
 * await setBudget({ orgId, capability: "credits", userId: null, limit: 2_000, reason: "A fair share", by });
 */
export async function setBudget(change: BudgetChange) {
  const { orgId, capability, userId, apiKeyId, limit, expected, reason, by } = change;
  const org = toOrgId(orgId);
  if ((userId === undefined) === (apiKeyId === undefined))
    throw invalid("userId", "must be given, or else apiKeyId, but not both. Give null for the default.");
  const subject = userId ?? apiKeyId ?? undefined;
  if (subject !== undefined && !isUuid(subject))
    throw invalid(userId === undefined ? "apiKeyId" : "userId", "must be a UUID, or null for the default.");
  if (findCapability(await latestCatalog(), capability)?.kind !== "meter")
    throw invalid("capability", "must be a meter.");
  const new_units = limit === null ? undefined : checkWhole("limit", limit, 0);
  const for_scope = userId === undefined ? "key" : "member";
  const budget = { org, meter: capability, for_scope, subject, new_units } as const;
  const check = { compare: expected !== undefined, expected: expected ?? undefined };
  await rows(db().rpc("set_budget", { ...budget, ...check, why: reason, ...by }));
  await refreshOrg(org);
}

/** Returns all of an org's budgets, those of former members and revoked keys too. Throws as `rows` does. */
export async function listBudgets(orgId: string): Promise<Budget[]> {
  const budgets = db().from("budgets").select("capability, scope, subjectId:subject_id, limit:units");
  return rows(
    budgets
      .eq("org_id", toOrgId(orgId))
      .not("units", "is", null)
      .order("id")
      .overrideTypes<{ limit: number }[]>(),
  );
}

/**
 * Returns the budget that applies to a member or an API key, their own or the default, with what they have `used` of
 * it in this period, open holds included. Null if they have none. It is for display: `consume` enforces it.
 * Throws as `can` does.
 *
 * @example
 * await budgetOf(orgId, "credits", { userId }); // { limit: 2_000, used: 150, remaining: 1_850 }
 */
export async function budgetOf(orgId: string, meter: MeterKey, spender: Spenders) {
  const budget = findBudget(await readBudgets(orgId), meter, spender);
  if (!budget) return null;
  const { limit, used } = budget;
  return { limit, used, remaining: Math.max(limit - used, 0) };
}
