import { createHash } from "node:crypto";
import type { MeterKey } from "@/lib/catalog";
import { type By, db, rows } from "@/lib/clients/supabase";
import { refreshOrg } from "./snapshot-cache";

type NewPack = {
  orgId: string;
  capability: MeterKey;
  amount: number;
  reason: string;
  until?: string | null;
  /** Grants with the same key give one pack. */
  key?: string;
  by: By;
};

/** Gives an org units to spend after its allowance. They survive resets and plan changes. */
export async function grantPack({ orgId, capability, amount, reason, until, key, by }: NewPack) {
  const pack = { meter: capability, units: amount, why: reason, expires: until ?? undefined };
  const pack_id = key && uuidOf(`${orgId.toLowerCase()} ${key}`);
  const id = await rows(db().rpc("grant_pack", { org: orgId, pack_id, ...pack, ...by }));
  await refreshOrg(orgId);
  return { id };
}

/** Postgres reads any 32 hex digits as a UUID. */
const uuidOf = (text: string) => createHash("sha256").update(text).digest("hex").slice(0, 32);
