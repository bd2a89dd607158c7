import { createCipheriv, createDecipheriv, createHmac, randomBytes } from "node:crypto";
import { cookies } from "next/headers";
import { cookieOptions } from "@/lib/clients/supabase-session";
import { env } from "@/lib/env";

// What was typed into the sign-up form, encrypted in a cookie until its link is opened. It saves someone who
// confirms in the same browser from typing their password twice.

const COOKIE = { name: "tollgate-sign-up", path: "/auth/confirm" };
const SECONDS = 3_600;
const CIPHER = "aes-256-gcm";

type SignUp = { email: string; password: string; next: string };

const key = () => createHmac("sha256", env().SUPABASE_SECRET_KEY).update("pending sign-up").digest();

export async function savePendingSignUp(signUp: SignUp) {
  const iv = randomBytes(12);
  const cipher = createCipheriv(CIPHER, key(), iv);
  const plain = JSON.stringify({ ...signUp, until: Date.now() + SECONDS * 1000 });
  const parts = [iv, Buffer.concat([cipher.update(plain), cipher.final()]), cipher.getAuthTag()];
  const value = parts.map((part) => part.toString("base64url")).join(".");
  (await cookies()).set({ ...cookieOptions(), ...COOKIE, value, maxAge: SECONDS });
}

/** Nothing if there is no cookie, or it is too old or not ours. */
export async function pendingSignUp(): Promise<SignUp | undefined> {
  const value = (await cookies()).get(COOKIE.name)?.value ?? "";
  const [iv, encrypted, tag] = value.split(".").map((part) => Buffer.from(part, "base64url"));
  if (!iv || !encrypted || !tag) return undefined;
  try {
    const decipher = createDecipheriv(CIPHER, key(), iv, { authTagLength: 16 }).setAuthTag(tag);
    const { until, ...signUp } = JSON.parse(
      Buffer.concat([decipher.update(encrypted), decipher.final()]).toString(),
    );
    return until > Date.now() ? signUp : undefined;
  } catch {
    return undefined;
  }
}

export async function clearPendingSignUp() {
  (await cookies()).delete(COOKIE);
}
