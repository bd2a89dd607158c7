import { type Catalog, findCapability } from "@/lib/catalog";
import { allRows } from "@/lib/clients/paging";
import { db, rows } from "@/lib/clients/supabase";
import { listBudgets } from "@/lib/entitlements/budgets";
import { fetchSnapshot } from "@/lib/entitlements/snapshot-cache";
import { findBudget } from "@/lib/metering/budgets";

/** Each member and live API key that a budget applies to, as checks see it now. Those with the least left come first. */
export async function budgetsOf(orgId: string, catalog: Catalog) {
  const budgets = await listBudgets(orgId);
  if (budgets.length === 0) return [];
  const [stored, members, keys] = await Promise.all([
    fetchSnapshot(orgId),
    allRows(db().rpc("team", { org: orgId })),
    rows(db().from("api_keys").select("id, name").eq("org_id", orgId).is("revoked_at", null)),
  ]);
  const spenders = [
    ...members.map(({ user_id: id, email }) => ({ id, name: email || id, ids: { userId: id } })),
    ...keys.map(({ id, name }) => ({ id, name: `API key "${name}"`, ids: { apiKeyId: id } })),
  ];
  const found = [...new Set(budgets.map(({ capability }) => capability))].flatMap((key) =>
    spenders.flatMap(({ id, name, ids }) => {
      const [meter, budget] = [findCapability(catalog, key), findBudget(stored.budgets, key, ids)];
      if (!meter || !budget) return [];
      const isDefault = !budgets.some(({ capability, subjectId }) => capability === key && subjectId === id);
      return {
        key: `${key} ${id}`,
        name,
        meter,
        isDefault,
        ...budget,
        left: Math.max(budget.limit - budget.used, 0),
      };
    }),
  );
  return found.sort((a, b) => a.left - b.left);
}
