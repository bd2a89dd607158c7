import { createHash } from "node:crypto";
import { z } from "zod";
import type { Catalog } from "@/lib/catalog";
import { db, rows } from "@/lib/clients/supabase";
import { checkDeadline } from "@/lib/metering/ledger";
import { cycleShape, periodAt } from "@/lib/metering/periods";
import { NEVER, type PostgresSnapshot } from "@/lib/metering/state";
import { sendEventsSoon } from "@/lib/runtime/event-outbox";
import { catalogVersion } from "./catalog";
import { meterFunding } from "./meter-funding";
import { defaultOf, resolvedOrg, snapshotJson } from "./snapshot";

/** After this long a snapshot is loaded again, which repairs a lost update and picks up a new catalog. */
export const STALE_AFTER_MS = 30_000;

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
  org: orgRow.nullable(),
});

const NO_ORG = {
  orgExists: false,
  json: "null",
  digest: "none",
  expiresAt: NEVER,
  used: {},
  meters: [],
  drainedTo: "0-0",
  lastKeyedAt: null,
  lastDirectKeyedAt: null,
};

/** Asks the SQL resolver what an org has now, and works out its meters' periods and ceilings. */
export async function loadSnapshot(orgId: string): Promise<PostgresSnapshot> {
  const now = Date.now();
  const query = db().rpc("org_snapshot", { org: orgId, caller_time: new Date(now).toISOString() });
  const { org, version, at, ...reply } = replyShape.parse(await rows(query.abortSignal(checkDeadline())));
  if (!org) return { ...NO_ORG, version, staleAt: now + STALE_AFTER_MS };
  if (org.hasUnsentEvents) sendEventsSoon(orgId);

  const meters = metersOf(org, await catalogVersion(reply.catalogVersion), at);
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
    json: JSON.stringify(snapshot),
    // Without the counts, which change with every insert and decide no check.
    digest: createHash("sha256")
      .update(JSON.stringify({ ...snapshot, counts: null }))
      .digest("base64url"),
    staleAt: Math.min(now + STALE_AFTER_MS, expiresAt, countersChangeAt),
    expiresAt,
    meters,
    used: byMeter("used"),
    drainedTo: org.drainedTo,
    lastKeyedAt: org.lastKeyedAt,
    lastDirectKeyedAt: org.lastDirectKeyedAt,
  };
}

function metersOf(org: z.infer<typeof orgRow>, catalog: Catalog, at: number) {
  return Object.entries(catalog.capabilities).flatMap(([key, capability]) => {
    if (capability.kind !== "meter") return [];
    const period = periodAt(capability, org.cycles, at);
    const funding = meterFunding({
      entitlement: org.values[key] ?? defaultOf(capability),
      periodStart: period.start,
      totals: org.totals.filter((total) => total.capability === key),
      holds: org.holds.filter((hold) => hold.capability === key),
      balance: org.room[key]?.units ?? 0,
    });
    return { capability: key, period, ...funding };
  });
}
