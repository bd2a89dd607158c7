import { z } from "zod";
import { type Catalog, newTerms, type Price, type Value } from "@/lib/catalog";
import type { Json, Row } from "@/lib/clients/database.types";
import { db, MAX_ROWS, pages, rows } from "@/lib/clients/supabase";
import { currentCatalog } from "@/lib/entitlements/catalog";
import { meterState } from "@/lib/entitlements/load-snapshot";
import { ProblemError } from "@/lib/entitlements/problem";
import { periodAt } from "@/lib/metering/periods";

const ORGS_PER_PAGE = 2_500;

const value = z.custom<Value>();
const page = z.object({
  last: z.string().nullable(),
  orgs: z.array(
    z.object({
      orgId: z.string(),
      name: z.string(),
      changes: z.array(z.object({ capability: z.string(), before: value, after: value, lost: z.boolean() })),
      counts: z.record(z.string(), z.number()),
      meters: meterState.nullable(),
    }),
  ),
});

export type Change = { capability: string; before: Value; after: Value };

/** `over` lists the hard limits that would fall below what the org keeps, or has used in this period. */
export type OrgImpact = {
  orgId: string;
  name: string;
  gains: Change[];
  losses: Change[];
  over: { capability: string; used: number; limit: number }[];
};

/** Only orgs whose values change are listed. Revenue is at list prices, a twelfth for a yearly one. */
export type Impact = { orgs: OrgImpact[]; monthlyRevenueChange: number; currency: string };

/** New terms, by the id of the version that they would replace. */
type Swaps = Map<number, { entitlements: Json; price?: Price }>;

/**
 * `now` is what publishing does by itself. `ifMoved` adds moving the subscribers of whatever gets new terms.
 * Those who were left on an old version of another plan are no part of this change.
 */
export async function impactOfPublishing(catalog: Catalog, live: Catalog) {
  const terms = newTerms(live, catalog);
  const [free, all]: [Swaps, Swaps] = [new Map(), new Map()];
  const query = () => db().from("plan_versions").select().order("id").limit(MAX_ROWS);
  for await (const versions of pages<Row<"plan_versions">>((last) => query().gt("id", last?.id ?? 0))) {
    for (const { id, key, monthly_price, currency, per_seat } of versions) {
      // A subscription keeps its currency, and whether it is priced per member.
      const next = terms.find((each) =>
        monthly_price === 0
          ? !each.price
          : each.price &&
            each.key === key &&
            each.currency === currency &&
            Boolean(each.perSeat) === per_seat,
      );
      if (next) all.set(id, next);
      if (next && !next.price) free.set(id, next);
    }
  }
  const now = await impactOf(catalog, free);
  return { now, ifMoved: all.size === free.size ? now : await impactOf(catalog, all) };
}

/** What moving the subscribers of one version to another would do. */
export async function impactOfMove(fromVersionId: number, toVersionId: number): Promise<Impact> {
  const [to] = await rows(db().from("plan_versions").select().eq("id", toVersionId));
  if (!to) throw new ProblemError("not_found", "There is no such version.");
  const price = { month: to.monthly_price, year: to.yearly_price ?? undefined };
  return impactOf(
    await currentCatalog(),
    new Map([[fromVersionId, { entitlements: to.entitlements, price }]]),
  );
}

async function impactOf(catalog: Catalog, swaps: Swaps): Promise<Impact> {
  const versions = Object.fromEntries([...swaps].map(([id, { entitlements }]) => [id, entitlements]));
  const what_if = { capabilities: catalog.capabilities, plans: catalog.plans, versions };
  const orgs: OrgImpact[] = [];
  for (let after: string | null | undefined; after !== null; ) {
    const read = page.parse(
      await rows(db().rpc("impact_page", { what_if, batch: ORGS_PER_PAGE, after_org: after })),
    );
    orgs.push(...read.orgs.map((org) => judge(catalog, org)));
    after = read.last;
  }
  return { orgs, monthlyRevenueChange: await revenueChange(swaps), currency: catalog.currency };
}

function judge(
  catalog: Catalog,
  { orgId, name, changes, counts, meters }: z.output<typeof page>["orgs"][number],
): OrgImpact {
  const having = (wanted: boolean) =>
    changes.filter(({ lost }) => lost === wanted).map(({ lost, ...change }) => change);
  function usedOf(key: string) {
    const capability = catalog.capabilities[key];
    if (capability?.kind !== "meter" || !meters?.totals.length) return counts[key] ?? 0;
    const { start } = periodAt(capability, meters.cycles, Date.now());
    const total = meters.totals.find((each) => each.capability === key && each.start === start);
    // What a pack or pay-as-you-go paid for does not count against the limit.
    return total ? total.used - total.funded : 0;
  }
  const over = having(true).flatMap(({ capability, after }) => {
    const used = usedOf(capability);
    return typeof after === "number" && used > after ? { capability, used, limit: after } : [];
  });
  return { orgId, name, gains: having(false), losses: having(true), over };
}

async function revenueChange(swaps: Swaps) {
  let yearly = 0;
  for (const paid of await rows(db().from("paid_terms").select())) {
    const price = swaps.get(paid.plan_version_id ?? 0)?.price;
    if (!price) continue;
    // With no yearly price to move to, a yearly subscriber stays where they are.
    const each =
      paid.billing_interval === "year"
        ? (price.year ?? paid.yearly_price ?? 0) - (paid.yearly_price ?? 0)
        : 12 * (price.month - (paid.monthly_price ?? 0));
    yearly += each * (paid.quantity ?? 0);
  }
  return Math.round(yearly / 12);
}
