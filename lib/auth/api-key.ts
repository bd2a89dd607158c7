import { createHash, randomBytes } from "node:crypto";
import { settings } from "@/lib/runtime/settings";
import { API_KEY_PREFIX } from "@/lib/settings";

// A key is a prefix, its org's id and 192 random bits. The id lets a check go straight to that org's snapshot.
// Any valid prefix matches, so that keys outlive a change of the setting. The stored hash covers the prefix too.
const SHAPE = new RegExp(
  `^${API_KEY_PREFIX}([0-9a-f]{8})([0-9a-f]{4})([0-9a-f]{4})([0-9a-f]{4})([0-9a-f]{12})[0-9a-f]{48}$`,
);

export function generateApiKey(orgId: string) {
  return `${settings().apiKeyPrefix}${orgId.replaceAll("-", "").toLowerCase()}${randomBytes(24).toString("hex")}`;
}

export function orgOfApiKey(key: string) {
  return SHAPE.exec(key)?.slice(1).join("-");
}

/** A slow hash would add nothing: the secret is random and too long to guess. */
export function hashSecret(secret: string) {
  return createHash("sha256").update(secret).digest("hex");
}
