import { z } from "zod";
import type { CapabilityKey } from "@/lib/catalog";
import { isPerSeat, storedAllowance } from "@/lib/catalog/allowance";
import { db, rows } from "@/lib/clients/supabase";
import { toOrgId } from "@/lib/http/input";
import { invalid, ProblemError } from "@/lib/http/problem";
import { toIso } from "./evaluate";
import { SOURCES } from "./types";

const time = z.number().nullable().transform(toIso);
const plain = z.union([z.boolean(), z.string(), z.number()]);

const chainEntry = z.object({
  source: z.enum(SOURCES),
  /** For an add-on, what one of it adds. */
  value: z.union([plain, storedAllowance]),
  quantity: z.number(),
  grantId: z.number().nullable(),
  /** The version of the plan or add-on. */
  terms: z.object({ key: z.string(), name: z.string(), version: z.number() }).nullable(),
  /** The capability was added after this version of the plan was sold. */
  addedLater: z.boolean(),
  experiment: z.object({ key: z.string(), variant: z.string() }).nullable(),
  from: time,
  until: time,
  actor: z.string(),
  reason: z.string(),
});

const explanation = z.object({
  value: plain,
  soft: z.boolean(),
  source: z.enum(SOURCES),
  until: time,
  catalogVersion: z.number(),
  chain: z.array(chainEntry),
});

export type Explanation = Awaited<ReturnType<typeof explain>>;

/**
 * Says why an org has the value of a capability that it has, now or `at` any date.
 *
 * Returns the value and a `chain` of every grant that bears on it, strongest first, with `applied` on those that make
 * up the value. If one is for each member, `seats` is how many members counted.
 *
 * Throws a ProblemError for a bad date, or an unknown org or capability. It asks Postgres, so keep it
 * off the hot path.
 *
 * @example
 * const { value, chain } = await explain(orgId, "projects", { at: "2030-01-31" });
 */
export async function explain(
  orgId: string,
  capability: CapabilityKey,
  options: { at?: Date | string } = {},
) {
  const when = new Date(options.at ?? Date.now());
  if (!(when.getUTCFullYear() >= 1970 && when.getUTCFullYear() <= 9999))
    throw invalid("at", "must be a date from 1970 to 9999.");
  const at = when.toISOString();
  const found = await rows(db().rpc("explain", { org: toOrgId(orgId), wanted: capability, at_time: at }));
  if (!found)
    throw new ProblemError("not_found", "There is no such org, or no such capability at that time.");
  const { chain, ...resolved } = explanation.parse(found);
  const applied = (each: (typeof chain)[number], index: number) =>
    index === 0 || (each.source === "addon" && resolved.source === "addon");
  return {
    capability,
    at,
    ...resolved,
    ...(chain.some(({ value }) => isPerSeat(value)) && { seats: await seatsCountedAt(orgId, at) }),
    chain: chain.map((each, index) => ({ ...each, applied: applied(each, index) })),
  };
}

/** What the resolver multiplies an allowance for each member by: the team's size at that time, up to its limit. */
export const seatsCountedAt = (orgId: string, at: string) =>
  rows(db().rpc("seats_counted", { org: toOrgId(orgId), at_time: at }));
