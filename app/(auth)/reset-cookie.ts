import { createHmac, timingSafeEqual } from "node:crypto";
import { cookies } from "next/headers";
import { cookieOptions } from "@/lib/clients/supabase-session";
import { env } from "@/lib/env";

// A reset link signs its reader in like anyone else. This signed cookie is what lets that browser, and
// no other that is signed in, choose a password without giving the current one.

const COOKIE = "tollgate-reset";
const SECONDS = 3_600;

function pass(userId: string, until: number) {
  const hmac = createHmac("sha256", env().SUPABASE_SECRET_KEY).update(`reset:${userId}:${until}`);
  return `${until}.${hmac.digest("base64url")}`;
}

export async function giveResetPass(userId: string) {
  const until = Date.now() + SECONDS * 1000;
  (await cookies()).set(COOKIE, pass(userId, until), { ...cookieOptions(), maxAge: SECONDS });
}

export async function holdsResetPass(userId: string) {
  const held = (await cookies()).get(COOKIE)?.value ?? "";
  const until = Number.parseInt(held, 10);
  const [given, right] = [Buffer.from(held), Buffer.from(pass(userId, until))];
  return until > Date.now() && given.length === right.length && timingSafeEqual(given, right);
}

export async function dropResetPass() {
  (await cookies()).delete(COOKIE);
}
