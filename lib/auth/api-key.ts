import { createHash, randomBytes } from "node:crypto";

// A key names its org, so a check goes straight to that org's snapshot. The 192 random bits are the secret.
const SHAPE = /^tg_([0-9a-f]{8})([0-9a-f]{4})([0-9a-f]{4})([0-9a-f]{4})([0-9a-f]{12})[0-9a-f]{48}$/;

export function generateApiKey(orgId: string) {
  return `tg_${orgId.replaceAll("-", "").toLowerCase()}${randomBytes(24).toString("hex")}`;
}

export function orgOfApiKey(key: string) {
  return SHAPE.exec(key)?.slice(1).join("-");
}

/** A slow hash would add nothing: the secret is random and too long to guess. */
export function hashSecret(secret: string) {
  return createHash("sha256").update(secret).digest("hex");
}
