import type { MeterKey } from "@/lib/catalog";
import { type Page, readPage } from "@/lib/clients/paging";
import { db, rows } from "@/lib/clients/supabase";
import { currentSnapshot, getCached } from "@/lib/entitlements/snapshot-cache";
import type { Role } from "@/lib/entitlements/types";
import type { BudgetScope } from "@/lib/metering/budgets";

// Who has spent what of a meter in one period. It reads the ledger, so it has no open holds and is about a second behind.

const SHARES_SHOWN = 10;

export type MeterPeriod = { orgId: string; capability: MeterKey; start: number };

/** `name` is a member's address, or null if they are erased. `gone` marks a former member or a revoked key. */
type Spender = { name: string | null; gone: boolean | null; used: number };
/** With no `id`, it is the sum of `merged` others or, if that is 0, the usage that names nobody. */
export type Share = Spender & { dimension: string; id: string | null; merged: number };
/** `units` is their own budget, if they have one. */
export type Holder = Spender & { id: string; role: Role | null; units: number | null };

/** Call it after `getEntitlements`, which leaves the org's snapshot in memory. */
export async function currentPeriod(orgId: string, capability: MeterKey): Promise<MeterPeriod> {
  const snapshot = getCached(orgId) ?? (await currentSnapshot(orgId));
  return { orgId, capability, start: snapshot?.periods[capability]?.start ?? 0 };
}

const argumentsOf = ({ orgId, capability, start }: MeterPeriod) => ({
  org: orgId,
  meter: capability,
  period: new Date(start).toISOString(),
});

/** The ten largest shares by member, by key and by action, and the rest. `viewer` is listed if they have used any. */
export function usageBreakdown(period: MeterPeriod, viewer: string): Promise<Share[]> {
  return rows(db().rpc("usage_breakdown", { ...argumentsOf(period), top: SHARES_SHOWN, viewer }));
}

/** A page of the members or keys that can have a budget, heaviest user first. `search` is part of an address. */
export function budgetHolders(
  period: MeterPeriod,
  scope: BudgetScope,
  { page = 1, search = "" } = {},
): Promise<Page<Holder>> {
  return readPage(db().rpc("budget_holders", { ...argumentsOf(period), of_scope: scope, search }), page);
}

/** What a page calls a member or a key. */
export function spenderName(scope: string, { name, gone }: Spender) {
  if (name === null) return scope === "key" ? "An unknown key" : "A deleted account";
  return gone ? `${name} (${scope === "key" ? "revoked" : "former member"})` : name;
}
