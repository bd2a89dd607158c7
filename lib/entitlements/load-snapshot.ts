import { createHash } from "node:crypto";
import { z } from "zod";
import { type Capability, limitOf } from "@/lib/catalog";
import { db, rows } from "@/lib/clients/supabase";
import { checkDeadline } from "@/lib/metering/ledger";
import { cycleShape, periodAt } from "@/lib/metering/periods";
import { type LoadedState, NEVER } from "@/lib/metering/state";
import { sendEventsSoon } from "@/lib/runtime/event-outbox";
import { catalogVersion } from "./catalog";
import { SOURCES } from "./types";

/** After this long a snapshot is read again, which heals a lost update and spreads a new catalog. */
export const FRESH_MS = 30_000;

const time = z.number().nullable();
const resolved = z.object({
  value: z.union([z.boolean(), z.string(), z.number()]),
  soft: z.boolean(),
  source: z.enum(SOURCES),
  until: time,
  fromAddons: z.number(),
});
const fromPostgres = {
  plan: z.string(),
  planName: z.string(),
  flags: z.array(z.string()),
  experiments: z.array(
    z.object({
      id: z.number(),
      kind: z.enum(["limit", "prompt", "plans"]),
      capability: z.string().nullable(),
      variant: z.object({
        key: z.string(),
        prompt: z.string().optional(),
        plans: z.array(z.string()).optional(),
      }),
      exposed: z.boolean(),
    }),
  ),
  values: z.record(z.string(), resolved),
  /** The ids of live API keys, by their hashes. */
  keys: z.record(z.string(), z.string()),
  counts: z.record(z.string(), z.number()),
};

export const snapshotShape = z.object({
  ...fromPostgres,
  catalogVersion: z.number(),
  /** By meter, how far packs and pay-as-you-go put its ceiling above its limit in this period. */
  beyond: z.record(z.string(), z.number()),
  /** The part of that which they have paid for or still can, and which another plan would keep. */
  funding: z.record(z.string(), z.number()).default({}),
  /** The part which they still can. */
  unspent: z.record(z.string(), z.number()).default({}),
  periods: z.record(z.string(), z.object({ start: z.number(), end: time })),
});

export type Snapshot = z.infer<typeof snapshotShape>;
export type Resolved = z.infer<typeof resolved>;

export const meterState = z.object({
  cycles: z.array(cycleShape),
  totals: z.array(
    z.object({ capability: z.string(), start: z.number(), used: z.number(), funded: z.number() }),
  ),
});

const reply = z.object({
  version: z.number(),
  at: z.number(),
  catalogVersion: z.number("No pricing is published. Run: npm run pricing -- push"),
  org: z
    .object({
      ...fromPostgres,
      nextChange: time,
      ...meterState.shape,
      holds: z.array(
        z.object({ capability: z.string(), start: z.number(), amount: z.number(), until: z.number() }),
      ),
      room: z.record(z.string(), z.object({ units: z.number(), until: time })),
      drainedTo: z.string(),
      lastKeyedAt: time,
      lastDirectKeyedAt: time,
      hasUnsentEvents: z.boolean(),
    })
    .nullable(),
});

const NO_ORG = {
  exists: false,
  json: "null",
  digest: "none",
  used: {},
  meters: [],
  drainedTo: "0-0",
  lastKeyedAt: null,
  lastDirectKeyedAt: null,
};

/** Asks the SQL resolver what an org has now, and works out its meters' periods. */
export async function loadSnapshot(orgId: string): Promise<LoadedState> {
  const now = Date.now();
  const query = db().rpc("org_snapshot", { org: orgId, caller_time: new Date(now).toISOString() });
  const { org, version, at, ...read } = reply.parse(await rows(query.abortSignal(checkDeadline())));
  if (!org) return { ...NO_ORG, version, fresh: now + FRESH_MS, valid: NEVER };
  if (org.hasUnsentEvents) sendEventsSoon(orgId);

  const { values, drainedTo, lastKeyedAt, lastDirectKeyedAt } = org;
  const snapshot = snapshotShape.parse({
    ...org,
    catalogVersion: read.catalogVersion,
    periods: {},
    beyond: {},
  });
  const meters: LoadedState["meters"] = [];
  const used: LoadedState["used"] = {};
  for (const [key, capability] of Object.entries((await catalogVersion(read.catalogVersion)).capabilities)) {
    if (capability.kind !== "meter") continue;
    const period = periodAt(capability, org.cycles, at);
    const { value, soft, source } = values[key] ?? defaultOf(capability);
    const inPeriod = (row: { capability: string; start: number }) =>
      row.capability === key && row.start === period.start;
    const total = org.totals.find(inPeriod) ?? { used: 0, funded: 0 };
    const promised = typeof value === "number" && !soft ? heldBeyond(org, key, value, period.start) : 0;
    const room = Math.max((org.room[key]?.units ?? 0) - promised, 0);
    const extra = source === "suspension" ? 0 : total.funded + room;
    // What was used above a limit that has since fallen takes nothing from a pack.
    const beyond =
      typeof value === "number" && extra > 0 ? extra + Math.max(total.used - total.funded - value, 0) : 0;
    snapshot.periods[key] = period;
    snapshot.beyond[key] = beyond;
    snapshot.funding = { ...snapshot.funding, [key]: extra };
    snapshot.unspent = { ...snapshot.unspent, [key]: Math.min(room, extra) };
    meters.push({
      capability: key,
      period,
      ceiling: typeof value === "number" && !soft ? value + beyond : null,
    });
    used[key] = total.used + (org.holds.find(inPeriod)?.amount ?? 0);
  }

  const valid = Math.min(
    org.nextChange ?? NEVER,
    ...Object.values(org.room).map(({ until }) => until ?? NEVER),
  );
  const ends = [
    ...meters.map(({ period }) => period.end ?? NEVER),
    ...org.cycles.map(({ since }) => since).filter((since) => since > at),
    ...org.holds.map(({ until }) => until),
  ];
  return {
    exists: true,
    json: JSON.stringify(snapshot),
    // Counts change with every insert, and no check reads them from here.
    digest: createHash("sha256")
      .update(JSON.stringify({ ...snapshot, counts: null }))
      .digest("base64url"),
    fresh: Math.min(now + FRESH_MS, valid, ...ends),
    ...{ version, valid, used, meters, drainedTo, lastKeyedAt, lastDirectKeyedAt },
  };
}

type Usage = Pick<NonNullable<z.infer<typeof reply>["org"]>, "holds" | "totals">;

/** What holds from before a reset will take from packs and pay-as-you-go, which do not reset with the meter. */
function heldBeyond({ holds, totals }: Usage, key: string, limit: number, periodStart: number) {
  return holds
    .filter(({ capability, start }) => capability === key && start !== periodStart)
    .reduce((sum, { start, amount }) => {
      const total = totals.find((row) => row.capability === key && row.start === start);
      const left = Math.max(limit - (total ? total.used - total.funded : 0), 0);
      return sum + Math.max(amount - left, 0);
    }, 0);
}

/** What an org has of a capability that is in the code but not published yet. */
export function defaultOf({ default: value }: Capability): Resolved {
  const base = { source: "plan", until: null, fromAddons: 0 } as const;
  return typeof value === "object"
    ? { ...base, value: limitOf(value), soft: value.soft }
    : { ...base, value, soft: false };
}
