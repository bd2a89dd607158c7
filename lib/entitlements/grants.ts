import { z } from "zod";
import { findCapability, valueSchema } from "@/lib/catalog";
import { type By, db, rows } from "@/lib/clients/supabase";
import { invalid, ProblemError } from "@/lib/http/problem";
import { currentCatalog } from "./catalog";
import { refreshOrg } from "./snapshot-cache";

const instant = z.iso
  .datetime({ offset: true, error: "must be an ISO 8601 time, such as 2030-01-31T09:30:00Z." })
  .refine((time) => /^[2-8]/.test(time), "must be between the years 2000 and 8999.")
  .transform((time) => new Date(time).toISOString());

/** The Zod schema of what `addGrant` takes from a form or a request. `until` is required: a grant with no end takes an explicit null. */
export const grantFields = z.object({
  capability: z.string().max(40),
  value: z.unknown(),
  from: instant.nullish(),
  until: instant.nullable(),
  reason: z.string().trim().min(1, "must say why.").max(500),
});

export type NewGrant = z.output<typeof grantFields> & { orgId: string; by: By };

/**
 * Gives one org its own value of a capability. An override replaces the plan's value, up or down; a promotion only
 * ever raises it. Checks see it at once.
 *
 * Returns the grant's `id`. Throws a ProblemError if the capability is unknown or the value does not suit its kind,
 * and a DatabaseError if `until` has passed (PT400) or the org already has 200 such grants (PT409).
 *
 * @example
 * await addGrant("override", { orgId, capability: "seats", value: 50, until: null, reason: "Pilot", by });
 */
export async function addGrant(source: "override" | "promotion", { orgId, by, ...grant }: NewGrant) {
  const capability = findCapability(await currentCatalog(), grant.capability);
  if (!capability) throw invalid("capability", "is not in the catalog.");
  const value = valueSchema(capability).safeParse(grant.value);
  if (!value.success) throw invalid("value", `${value.error.issues[0]?.message}.`);
  const id = await rows(
    db().rpc("add_grant", {
      org: orgId,
      grant_source: source,
      setting: { capability: grant.capability, value: value.data },
      grant_reason: grant.reason,
      starts: grant.from ?? undefined,
      ends: grant.until ?? undefined,
      ...by,
    }),
  );
  await refreshOrg(orgId);
  return { id };
}

/** Ends an override or a promotion now. Throws a DatabaseError (PT404) if it does not exist or is already revoked. */
export async function revokeGrant({ orgId, grantId, by }: { orgId: string; grantId: number; by: By }) {
  await rows(db().rpc("revoke_grant", { org: orgId, grant_id: grantId, ...by }));
  await refreshOrg(orgId);
}

/**
 * Suspends an org, or lifts its suspension. It is safe to repeat.
 * A suspended org has the lowest value of every capability, and guards refuse it. Billing goes on, and nothing is deleted.
 */
export async function setSuspended(change: { orgId: string; suspended: boolean; reason: string; by: By }) {
  const { orgId, suspended, reason, by } = change;
  await rows(db().rpc("set_suspended", { org: orgId, suspended, why: reason, ...by }));
  await refreshOrg(orgId);
}

/** The id of the grant that suspends an org, or undefined if none does. It reads Postgres, not a snapshot. */
export async function findSuspensionId(orgId: string) {
  const suspensions = db().from("grants").select("id").eq("org_id", orgId).eq("source", "suspension");
  const [active] = await rows(suspensions.is("revoked_at", null).order("id"));
  return active?.id;
}

/** Call it before taking money: while an org is suspended, nothing that it buys gives it anything. */
export async function refuseIfSuspended(orgId: string) {
  if ((await findSuspensionId(orgId)) !== undefined)
    throw new ProblemError(
      "forbidden",
      "This account is suspended, so it cannot buy anything. Contact support.",
    );
}
