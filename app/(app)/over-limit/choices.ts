import { type ChangeRequest, currentSubscription, quoteChange, readImpact } from "@/lib/billing";
import type { CountKey } from "@/lib/catalog";
import { pageArguments, pageOf } from "@/lib/clients/paging";
import { db, rows } from "@/lib/clients/supabase";
import { catalogFor, excessOf, MAX_PICKS, type Member } from "@/lib/entitlements";
import { excessAt } from "@/lib/entitlements/excess-ahead";

/** A count that is over its limit. If that limit is not in force yet, `from` is when it starts. */
type Over = { capability: CountKey; used: number; limit: number; from?: string };

/**
 * The counts that the org would be over after a change that is not confirmed yet. Throws what `quoteChange`
 * throws.
 */
export async function overLimitsAfter(orgId: string, request: ChangeRequest): Promise<Over[]> {
  const quote = await quoteChange(orgId, request);
  const { overLimits } = await readImpact(orgId, quote);
  const from = quote.appliesAt.toISOString();
  return overLimits.map(({ key, used, limit }) => ({ capability: key as CountKey, used, limit, from }));
}

/**
 * The counts for which an owner can choose the rows that stay active: those whose excess turns read-only, and
 * that the org is over now or will be after a change. Each comes with the lowest limit ahead.
 */
export async function countsToChooseFor(member: Member, proposed: Over[] = []) {
  const { org } = member;
  const [catalog, overNow, subscription] = await Promise.all([
    catalogFor(org.id),
    excessOf(org.id),
    currentSubscription(member.db, org.id),
  ]);
  const over: Over[] = [...overNow, ...proposed];
  for (const from of new Set([
    subscription?.next_change?.at,
    subscription?.cancel_at,
    subscription?.access_ends_at,
  ])) {
    if (!from || Date.parse(from) <= Date.now()) continue;
    over.push(...(await excessAt(org.id, from)).map((excess) => ({ ...excess, from })));
  }
  over.sort((a, b) => a.limit - b.limit);

  return Object.entries(catalog.capabilities).flatMap(([key, count]) => {
    const lowest = over.find(({ capability }) => capability === key);
    if (!lowest || count.hidden || count.kind !== "count" || count.excess === "usable") return [];
    return { ...lowest, count, days: count.excess.readOnlyAfterDays };
  });
}

/** Up to 1,000 rows that fit within the limit, then a page of those that do not. The first are on every page, to be swapped with. */
export async function rowsToChooseFrom(orgId: string, { capability, limit }: Over, page: number) {
  const ranked = () => db().rpc("rows_to_pick", { org: orgId, counted: capability });
  const active = (await rows(ranked().limit(MAX_PICKS))).filter(({ reach }) => reach <= limit);
  const { skip, batch } = pageArguments(page);
  const { items, more } = pageOf(
    await rows(
      ranked()
        .gt("reach", limit)
        .range(skip, skip + batch - 1),
    ),
  );
  return {
    more,
    rows: [...active, ...items].map(({ read_only, ...row }) => ({ ...row, readOnly: read_only })),
  };
}
