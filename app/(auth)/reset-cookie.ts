import { createHmac, timingSafeEqual } from "node:crypto";
import { cookies } from "next/headers";
import { cookieOptions } from "@/lib/clients/supabase-session";
import { env } from "@/lib/env";

// A password reset link creates an ordinary session. This signed cookie marks the browser that opened the link:
// only that browser may set a password without giving the current one.

const COOKIE = "tollgate-reset";
const SECONDS = 3_600;

function sign(userId: string, until: number) {
  const hmac = createHmac("sha256", env().SUPABASE_SECRET_KEY).update(`reset:${userId}:${until}`);
  return `${until}.${hmac.digest("base64url")}`;
}

export async function setResetCookie(userId: string) {
  const until = Date.now() + SECONDS * 1000;
  (await cookies()).set(COOKIE, sign(userId, until), { ...cookieOptions(), maxAge: SECONDS });
}

export async function hasResetCookie(userId: string) {
  const value = (await cookies()).get(COOKIE)?.value ?? "";
  const until = Number.parseInt(value, 10);
  const [given, expected] = [Buffer.from(value), Buffer.from(sign(userId, until))];
  return until > Date.now() && given.length === expected.length && timingSafeEqual(given, expected);
}

export async function clearResetCookie() {
  (await cookies()).delete(COOKIE);
}
