import { cache } from "react";
import type { CountKey } from "@/lib/catalog";
import { type By, db, rows } from "@/lib/clients/supabase";
import { sharedPageState } from "./page-state";

/** The most ids that a form should pass to `pickActive`. */
export const MAX_PICKS = 1_000;

/** A count that an org has more of than its limit allows, as after a downgrade. */
export type Excess = {
  capability: CountKey;
  used: number;
  limit: number;
  /** When rows start to turn read-only, or null if the excess stays usable. */
  readOnlyAt: string | null;
  readOnly: boolean;
};

/** Returns the counts that an org is over now, or an empty list. It is for display: Postgres does the enforcing. */
export const excessOf = cache(async (orgId: string): Promise<Excess[]> => {
  const over = (await sharedPageState(orgId))?.excess ?? (await rows(db().rpc("org_excess", { org: orgId })));
  return over.map(({ capability, used, ceiling, read_only_at, read_only }) => ({
    capability: capability as CountKey,
    used,
    limit: ceiling,
    readOnlyAt: read_only_at,
    readOnly: read_only,
  }));
});

/** Returns the ids of a count's rows that are read-only because the org is over its limit. */
export const readOnlyIds = cache(async (orgId: string, capability: CountKey): Promise<string[]> => {
  const state = await sharedPageState(orgId);
  const excess = state?.excess.find((each) => each.capability === capability);
  if (state && !excess) return [];
  return excess?.read_only_ids ?? rows(db().rpc("read_only_ids", { org: orgId, counted: capability }));
});

/**
 * Returns a count's first 1,000 rows, those that would stay active longest first: owners, then picked rows, then the
 * oldest. `reach` is the running total of their sizes. With a limit of 10, the rows with a `reach` up to 10 stay active.
 */
export async function rankedRows(orgId: string, capability: CountKey) {
  const ranked = await rows(db().rpc("excess_rows", { org: orgId, counted: capability }));
  return ranked.map(({ read_only, ...row }) => ({ ...row, readOnly: read_only }));
}

type Picks = { orgId: string; capability: CountKey; ids: string[]; by: By };

/**
 * Chooses which rows stay active while an org is over a count's limit, replacing any earlier choice. They rank first,
 * after any owners. It can be called ahead of a downgrade.
 */
export async function pickActive({ orgId, capability, ids, by }: Picks) {
  await rows(db().rpc("pick_active", { org: orgId, counted: capability, ids, ...by }));
}

/** Throws the 402 that explains it if this member is read-only because the org is over its seats. */
export async function requireActiveMember(orgId: string, userId: string) {
  await rows(db().rpc("require_active_member", { org: orgId, member: userId }));
}
