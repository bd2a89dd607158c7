import { randomUUID } from "node:crypto";
import { z } from "zod";
import { syncContactSoon } from "@/lib/billing/billing-contact";
import { type By, db, rows } from "@/lib/clients/supabase";
import { refreshOrg } from "@/lib/entitlements/snapshot-cache";
import { nameField } from "@/lib/http/fields";

export const orgFields = z.object({
  name: nameField(),
  timeZone: z.string().max(64).refine(isTimeZone, "Choose a time zone from the list.").default("UTC"),
});

/** A fingerprint of the org's settings. The form posts it back, so that saving a stale form can be refused. */
export const settingsFingerprint = ({ name, timeZone }: z.output<typeof orgFields>) =>
  JSON.stringify([name, timeZone]);

function isTimeZone(timeZone: string) {
  try {
    // Newer runtimes also take an offset such as "+01:00", which older ones could not read back.
    return /^[a-z]/i.test(new Intl.DateTimeFormat("en", { timeZone }).resolvedOptions().timeZone);
  } catch {
    return false;
  }
}

type NewOrg = { name: string; ownerId: string; timeZone?: string; by?: By };

export async function createOrg({ name, ownerId, timeZone = "UTC", by }: NewOrg) {
  const cause = by?.cause ?? `request:${randomUUID()}`;
  return {
    id: await rows(db().rpc("create_org", { org_name: name, zone: timeZone, owner: ownerId, cause })),
  };
}

export async function updateOrg({
  orgId,
  name,
  timeZone,
  by,
}: z.output<typeof orgFields> & { orgId: string; by: By }) {
  await rows(db().rpc("update_org", { org: orgId, org_name: name, zone: timeZone, ...by }));
  syncContactSoon(orgId);
  await refreshOrg(orgId);
}
