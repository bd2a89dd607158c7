import { z } from "zod";
import { type Catalog, currentName } from "@/lib/catalog";
import { db, rows } from "@/lib/clients/supabase";

// What orgs earn and cost as they really use the product. docs/margins.md has the method.

export const USAGE_DAYS = 30;
/** Each statement reads this many orgs, so none comes near Postgres's timeout. */
const ORGS_PER_BATCH = 5_000;

const figures = z.object({ plan: z.string(), earns: z.number(), costs: z.number() });
const plan = figures.extend({ orgs: z.number(), losing: z.number() });
const org = figures.extend({ orgId: z.string(), name: z.string() });
const version = z.object({
  key: z.string(),
  name: z.string(),
  number: z.number().nullable(),
  trial: z.boolean(),
});
const batch = z.object({
  last: z.string().nullable(),
  plans: z.array(plan.extend({ version })),
  losers: z.array(org),
});

type Options = {
  /** How many of the orgs that lose money to return. */
  worst: number;
  /** Returns only the orgs of this row of `plans`. */
  plan?: string;
  orgsPerBatch?: number;
};

export type RealMargins = Awaited<ReturnType<typeof marginsAtRealUsage>>;

/**
 * Returns `plans`, with the totals of each version that orgs hold and of each trial, and `losers`, the orgs that cost
 * more than they earn, worst first. The unit costs are those of `catalog`, which may be a draft.
 */
export async function marginsAtRealUsage(
  catalog: Catalog,
  { worst, plan: only_plan, orgsPerBatch = ORGS_PER_BATCH }: Options,
) {
  const meters = Object.entries(catalog.capabilities).flatMap(([key, meter]) =>
    meter.kind === "meter" ? { key, ...meter.unitCost } : [],
  );
  const plans = new Map<string, z.output<typeof plan> & { name: string }>();
  let losers: z.output<typeof org>[] = [];
  for (let after: string | null | undefined; after !== null; ) {
    const query = db().rpc("margins_page", {
      meters,
      days: USAGE_DAYS,
      worst,
      only_plan,
      batch: orgsPerBatch,
      after_org: after,
    });
    const read = batch.parse(await rows(query));
    for (const { version, ...row } of read.plans) {
      for (const field of ["orgs", "losing", "earns", "costs"] as const)
        row[field] += plans.get(row.plan)?.[field] ?? 0;
      const name = `${currentName(catalog, version)}${version.number ? ` v${version.number}` : ""}`;
      plans.set(row.plan, { ...row, name: version.trial ? `${name}, on trial` : name });
    }
    // The sort is stable and batches come in order of id, so equal losses keep one order on every page.
    losers = [...losers, ...read.losers]
      .sort((a, b) => a.earns - a.costs - (b.earns - b.costs))
      .slice(0, worst);
    after = read.last;
  }
  return {
    plans: [...plans.values()].sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true })),
    losers: losers.map((each) => ({ ...each, planName: plans.get(each.plan)?.name })),
  };
}
