import { generateApiKey, hashSecret } from "@/lib/auth/api-key";
import { type By, db, rows } from "@/lib/clients/supabase";
import { refreshOrg } from "@/lib/entitlements/snapshot-cache";
import { nameField } from "@/lib/http/fields";
import { notFoundError } from "@/lib/http/problem";
import { settings } from "@/lib/runtime/settings";

export const keyName = nameField();

/** Only the hash is stored, so this is the one time that `secret` can be shown. */
export async function createApiKey({ orgId, name, by }: { orgId: string; name: string; by: By }) {
  if (!settings().api) throw notFoundError();
  const secret = generateApiKey(orgId);
  const key = { key_name: name, key_hash: hashSecret(secret), key_hint: secret.slice(-4) };
  const id = await rows(db().rpc("create_api_key", { org: orgId, ...key, ...by }));
  await refreshOrg(orgId);
  return { id, secret };
}

export async function revokeApiKey({ orgId, keyId, by }: { orgId: string; keyId: string; by: By }) {
  await rows(db().rpc("revoke_api_key", { org: orgId, key_id: keyId, ...by }));
  await refreshOrg(orgId);
}
