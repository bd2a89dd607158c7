import { z } from "zod";
import { type Capability, limitOf } from "@/lib/catalog";
import { SOURCES } from "./types";

const time = z.number().nullable();
const unitsByCapability = z.record(z.string(), z.number());

/** What the SQL resolver says that an org has of one capability. */
const resolvedValue = z.object({
  value: z.union([z.boolean(), z.string(), z.number()]),
  soft: z.boolean(),
  source: z.enum(SOURCES),
  until: time,
  fromAddons: z.number(),
});
export type ResolvedValue = z.infer<typeof resolvedValue>;

/** The part of a snapshot that comes from SQL as it is. */
export const resolvedOrg = z.object({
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
  values: z.record(z.string(), resolvedValue),
  /** The ids of live API keys, by their hashes. */
  keys: z.record(z.string(), z.string()),
  /** How much of each count was used when the snapshot was loaded. */
  counts: unitsByCapability,
});

/** A snapshot's JSON. Redis holds it across deploys, so a field keeps its name and a new one needs a default. */
export const snapshotJson = resolvedOrg.extend({
  catalogVersion: z.number(),
  personal: z.boolean().default(false),
  /** By meter, how far rollover, packs and pay-as-you-go raise its ceiling above its limit in this period. */
  beyond: unitsByCapability,
  /** The units of `beyond` that they have paid for, or still can. The org would keep these on another plan. */
  funding: unitsByCapability.default({}),
  /** The units of `funding` that packs and pay-as-you-go still can pay for. */
  unspent: unitsByCapability.default({}),
  periods: z.record(z.string(), z.object({ start: z.number(), end: time })),
  /** By meter, the units that rolled over into this period, oldest first. */
  rollover: z.record(z.string(), z.array(z.object({ units: z.number(), expiresAt: z.number() }))).default({}),
  /** By meter, how much of the limit each member brings, or 0. */
  perSeat: unitsByCapability.default({}),
});

/** A snapshot as this process has it. Where the org may not exist, null stands for that. */
export type MemorySnapshot = z.infer<typeof snapshotJson> & {
  digest: string;
  /** The meters' counters. Only a snapshot that was just read has them: a cached one may be out of date. */
  used?: Record<string, number>;
};

/** What an org has of a capability that is in the code but not published yet. */
export function defaultOf({ default: value }: Capability): ResolvedValue {
  const base = { source: "plan", until: null, fromAddons: 0 } as const;
  return typeof value === "object"
    ? { ...base, value: limitOf(value), soft: value.soft }
    : { ...base, value, soft: false };
}
