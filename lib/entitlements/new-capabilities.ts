import { z } from "zod";
import type { Value } from "@/lib/catalog";
import { db, rows } from "@/lib/clients/supabase";

const values = z.record(z.string(), z.custom<Value>());

/**
 * Rows of `plan_versions`, each with the values that its subscribers have today. A version's own `entitlements`
 * lack the capabilities that were added after it was sold.
 */
export async function withNewCapabilities<Version extends { id: number }>(versions: Version[]) {
  const ids = versions.map(({ id }) => id);
  const found = await rows(db().from("version_values").select().in("id", ids));
  return versions.map((version) => ({
    ...version,
    entitlements: values.parse(found.find(({ id }) => id === version.id)?.entitlements),
  }));
}
