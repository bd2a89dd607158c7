import { type ChangeRequest, currentSubscription, quoteChange, readImpact } from "@/lib/billing";
import type { CountKey } from "@/lib/catalog";
import { currentCatalog, excessOf, type Member, rankedRows } from "@/lib/entitlements";
import { excessAt } from "@/lib/entitlements/excess-ahead";

/** `from` is when a limit that is still to come starts. */
type Over = { capability: CountKey; used: number; limit: number; from?: string };

/** The counts that the org would be over after a change that it has not confirmed yet. Throws what its quote does. */
export async function overAfter(orgId: string, request: ChangeRequest): Promise<Over[]> {
  const quote = await quoteChange(orgId, request);
  const { overLimits } = await readImpact(orgId, quote);
  const from = quote.appliesAt.toISOString();
  return overLimits.map(({ key, used, limit }) => ({ capability: key as CountKey, used, limit, from }));
}

/** Each count whose excess turns read-only, and that the org is over or is going to be, at its lowest limit. */
export async function choicesOf({ db, org }: Member, proposed: Over[] = []) {
  const [catalog, overNow, subscription] = await Promise.all([
    currentCatalog(),
    excessOf(org.id),
    currentSubscription(db, org.id),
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

  return Promise.all(
    Object.entries(catalog.capabilities)
      .flatMap(([key, count]) => {
        const lowest = over.find(({ capability }) => capability === key);
        if (!lowest || count.kind !== "count" || count.excess === "usable") return [];
        return { ...lowest, count, days: count.excess.readOnlyAfterDays };
      })
      .map(async (choice) => ({ ...choice, rows: await rankedRows(org.id, choice.capability) })),
  );
}
