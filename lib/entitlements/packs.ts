import { createHash } from "node:crypto";
import type { MeterKey } from "@/lib/catalog";
import { type By, db, rows } from "@/lib/clients/supabase";
import { refreshOrg } from "./snapshot-cache";

type NewPack = {
  orgId: string;
  capability: MeterKey;
  amount: number;
  reason: string;
  /** When what is left of it expires. The default is never. */
  until?: string | null;
  /** An idempotency key: calls with the same one give one pack. */
  key?: string;
  by: By;
};

/**
 * Gives an org a free pack: units of a meter to use after its allowance. They survive resets and plan changes.
 *
 * Returns the pack's `id`. Throws a DatabaseError if `until` has passed (PT400), or if the `key` was used with
 * another meter or amount or the org holds too many packs (PT409).
 *
 * @example
 * await grantPack({ orgId, capability: "api_calls", amount: 5_000, reason: "Sorry for the outage", by });
 */
export async function grantPack({ orgId, capability, amount, reason, until, key, by }: NewPack) {
  const pack = { meter: capability, units: amount, why: reason, expires: until ?? undefined };
  const pack_id = key && uuidOf(`${orgId.toLowerCase()} ${key}`);
  const id = await rows(db().rpc("grant_pack", { org: orgId, pack_id, ...pack, ...by }));
  await refreshOrg(orgId);
  return { id };
}

/** Postgres reads any 32 hex digits as a UUID. */
const uuidOf = (text: string) => createHash("sha256").update(text).digest("hex").slice(0, 32);
