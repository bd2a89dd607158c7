import { createHash } from "node:crypto";
import { z } from "zod";
import type { Catalog } from "@/lib/catalog";
import { unitsIn } from "@/lib/catalog/allowance";
import { isFromSuspension } from "@/lib/catalog/suspension";
import { db, rows } from "@/lib/clients/supabase";
import { inTurn } from "@/lib/metering/fallback";
import { checkDeadline } from "@/lib/metering/ledger";
import { cycleShape, periodAt } from "@/lib/metering/periods";
import { NEVER, type PostgresSnapshot } from "@/lib/metering/state";
import { sendEventsSoon } from "@/lib/runtime/event-outbox";
import { shared } from "@/lib/runtime/share";
import { catalogVersion } from "./catalog";
import { budgetFields, type CreditState, creditState } from "./credit-state";
import { meterFunding } from "./meter-funding";
import { lotsOf, recordPeriods, unrecordedPeriods } from "./rollover";
import { defaultOf, resolvedOrg, snapshotJson } from "./snapshot";

/** After this long a snapshot is loaded again, which repairs a lost update and picks up a new catalog. */
const STALE_AFTER_MS = 30_000;

const time = z.number().nullable();

/** What SQL's `private.meter_state` returns. */
export const meterState = z.object({
  cycles: z.array(cycleShape),
  totals: z.array(
    z.object({ capability: z.string(), start: z.number(), used: z.number(), funded: z.number() }),
  ),
});

const orgRow = resolvedOrg.extend({
  ...meterState.shape,
  /** When one of `values` will change with no write, as when a grant ends. */
  nextChange: time,
  holds: z.array(
    z.object({ capability: z.string(), start: z.number(), amount: z.number(), until: z.number() }),
  ),
  /** By meter, how many more units packs and pay-as-you-go can pay for, and until when that is so. */
  room: z.record(z.string(), z.object({ units: z.number(), until: time })),
  drainedTo: z.string(),
  lastKeyedAt: time,
  lastDirectKeyedAt: time,
  hasUnsentEvents: z.boolean(),
});

const replyShape = z.object({
  version: z.number(),
  /** The time at which it was resolved. */
  at: z.number(),
  catalogVersion: z.number("No pricing is published. Run: npm run pricing -- push"),
  personal: z.boolean().optional(),
  credits: creditState,
  lastSettledAt: z.number().default(0),
  org: orgRow.nullable(),
});

const NO_ORG = {
  orgExists: false,
  json: "null",
  digest: "none",
  expiresAt: NEVER,
  used: {},
  budgets: {},
  meters: [],
  drainedTo: "0-0",
  lastKeyedAt: null,
  lastDirectKeyedAt: null,
  lastSettledAt: 0,
};

/** Asks the SQL resolver what an org has now, and works out its meters' periods and ceilings. */
export async function loadSnapshot(orgId: string, tries = 3): Promise<PostgresSnapshot> {
  const now = Date.now();
  const query = db().rpc("org_snapshot", { org: orgId, caller_time: new Date(now).toISOString() });
  return toSnapshot(orgId, await rows(query.abortSignal(checkDeadline())), now, tries);
}

/** For a check. The refresh that follows a change, such as a key's revocation, does not wait behind those. */
export const loadSnapshotInTurn = (orgId: string) => inTurn(() => loadSnapshot(orgId));

/** For when Redis is down: an org's concurrent checks share a query, which starts after each of them did. */
export const loadSharedSnapshot = shared(loadSnapshotInTurn);

/** Reads what SQL's `org_snapshot` has returned to a caller whose time was `now`. */
export async function toSnapshot(
  orgId: string,
  given: unknown,
  now: number,
  tries = 3,
): Promise<PostgresSnapshot> {
  const { org, version, at, credits, ...reply } = replyShape.parse(given);
  if (!org)
    return { ...NO_ORG, version, catalogVersion: reply.catalogVersion, staleAt: now + STALE_AFTER_MS };
  if (org.hasUnsentEvents) sendEventsSoon(orgId);

  const meters = metersOf(org, credits, await catalogVersion(reply.catalogVersion), at);
  const behind = meters.filter(({ unrecorded }) => unrecorded.length > 0);
  if (behind.length > 0 && tries > 1) {
    for (const { capability, unrecorded } of behind) await recordPeriods(orgId, capability, unrecorded);
    return loadSnapshot(orgId, tries - 1);
  }

  const byMeter = <Field extends keyof (typeof meters)[number]>(field: Field) =>
    Object.fromEntries(meters.map((meter) => [meter.capability, meter[field]]));
  const snapshot = snapshotJson.parse({
    ...org,
    catalogVersion: reply.catalogVersion,
    personal: reply.personal,
    beyond: byMeter("beyond"),
    funding: byMeter("funding"),
    unspent: byMeter("unspent"),
    periods: byMeter("period"),
    rollover: byMeter("rollover"),
    perSeat: byMeter("perSeat"),
  });

  const expiresAt = Math.min(
    org.nextChange ?? NEVER,
    ...Object.values(org.room).map(({ until }) => until ?? NEVER),
  );
  const countersChangeAt = Math.min(
    ...meters.map(({ period }) => period.end ?? NEVER),
    ...org.cycles.map(({ since }) => since).filter((since) => since > at),
    ...org.holds.map(({ until }) => until),
  );
  return {
    orgExists: true,
    version,
    catalogVersion: reply.catalogVersion,
    json: JSON.stringify(snapshot),
    // Without the counts, which change with every insert and decide no check.
    digest: createHash("sha256")
      .update(JSON.stringify({ ...snapshot, counts: null }))
      .digest("base64url"),
    staleAt: Math.min(now + STALE_AFTER_MS, expiresAt, countersChangeAt),
    expiresAt,
    meters,
    used: byMeter("used"),
    budgets: budgetFields(credits, snapshot.periods),
    drainedTo: org.drainedTo,
    lastKeyedAt: org.lastKeyedAt,
    lastDirectKeyedAt: org.lastDirectKeyedAt,
    lastSettledAt: reply.lastSettledAt,
  };
}

function metersOf(org: z.infer<typeof orgRow>, credits: CreditState, catalog: Catalog, at: number) {
  return Object.entries(catalog.capabilities).flatMap(([key, capability]) => {
    if (capability.kind !== "meter") return [];
    const period = periodAt(capability, org.cycles, at);
    const entitlement = org.values[key] ?? defaultOf(capability);
    const meter = { rule: capability, cycles: org.cycles, period, allowance: credits.allowances[key] };
    const rollover = isFromSuspension(entitlement) || entitlement.value === "unlimited" ? [] : lotsOf(meter);
    const funding = meterFunding({
      entitlement,
      carried: unitsIn(rollover),
      periodStart: period.start,
      totals: org.totals.filter((total) => total.capability === key),
      holds: org.holds.filter((hold) => hold.capability === key),
      balance: org.room[key]?.units ?? 0,
    });
    return {
      capability: key,
      period,
      ...funding,
      rollover,
      unrecorded: unrecordedPeriods(meter),
      perSeat: (["plan", "trial", "addon"].includes(entitlement.source) && meter.allowance?.perSeat) || 0,
      budgeted: credits.budgets.some((budget) => budget.capability === key),
    };
  });
}
