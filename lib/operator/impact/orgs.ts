import { isDeepStrictEqual } from "node:util";
import { z } from "zod";
import type { Catalog, Value } from "@/lib/catalog";
import { compareRollover, withoutRollover } from "@/lib/catalog/allowance";
import { db, rows } from "@/lib/clients/supabase";
import { meterState } from "@/lib/entitlements/load-snapshot";
import { periodAt } from "@/lib/metering/periods";
import type { Timing } from "../moves/skip-reasons";

const ORGS_PER_PAGE = 2_500;

const value = z.custom<Value>();
const changedOrg = z.object({
  orgId: z.string(),
  name: z.string(),
  changes: z.array(z.object({ capability: z.string(), before: value, after: value, lost: z.boolean() })),
  counts: z.record(z.string(), z.number()),
  meters: meterState.nullable(),
  /** By meter: the units that rolled over into this period. */
  carried: z.record(z.string(), z.number()).nullable(),
  renewal: z.object({ at: z.number(), endsTrial: z.boolean() }).nullable(),
});
const page = z.object({ last: z.string().nullable(), orgs: z.array(changedOrg) });

/** The values are for the whole org, with its seats counted. */
export type Change = { capability: string; before: Value; after: Value };

/** `over` lists the hard limits that would fall below the org's count, or its usage in the period of the change. */
export type OrgImpact = {
  orgId: string;
  name: string;
  gains: Change[];
  losses: Change[];
  over: { capability: string; used: number; limit: number }[];
};

/** New values, by the id of the version whose values they would replace. */
export type Swaps = Record<number, Record<string, Value>>;

/** The orgs whose values would change under this catalog and these swaps, as the resolver works it out. */
export async function changedOrgs(catalog: Catalog, versions: Swaps, timing: Timing = "now") {
  const what_if = { capabilities: catalog.capabilities, plans: catalog.plans, versions };
  const orgs: OrgImpact[] = [];
  for (let after: string | null | undefined; after !== null; ) {
    const read = page.parse(
      await rows(db().rpc("impact_page", { what_if, batch: ORGS_PER_PAGE, after_org: after })),
    );
    orgs.push(...read.orgs.map((org) => impactOf(catalog, org, timing)));
    after = read.last;
  }
  return orgs;
}

function impactOf(catalog: Catalog, org: z.output<typeof changedOrg>, timing: Timing): OrgImpact {
  const { orgId, name, changes, counts, meters, carried } = org;
  const renewal = timing === "renewal" ? org.renewal : null;
  // A higher limit that no longer rolls over is both a gain and a loss.
  const changesWhere = (direction: 1 | -1) =>
    changes
      .filter(({ before, after, lost }) => {
        const limit = isDeepStrictEqual(withoutRollover(before), withoutRollover(after)) ? 0 : lost ? -1 : 1;
        return limit === direction || compareRollover(after, before) === direction;
      })
      .map(({ lost, ...change }) => change);
  function usedOf(key: string) {
    const capability = catalog.capabilities[key];
    if (capability?.kind !== "meter" || !meters?.totals.length) return counts[key] ?? 0;
    // Meters start afresh when a trial turns into a paid period.
    if (renewal?.endsTrial && capability.period !== "never") return 0;
    const { start } = periodAt(capability, meters.cycles, renewal?.at ?? Date.now());
    const total = meters.totals.find((each) => each.capability === key && each.start === start);
    // What rollover, a pack or pay-as-you-go paid for does not count against the limit.
    return total ? total.used - total.funded - (carried?.[key] ?? 0) : 0;
  }
  const over = changes.flatMap(({ capability, after, lost }) => {
    const limit = withoutRollover(after);
    if (!lost || typeof limit !== "number") return [];
    const used = usedOf(capability);
    return used > limit ? { capability, used, limit } : [];
  });
  return { orgId, name, gains: changesWhere(1), losses: changesWhere(-1), over };
}
