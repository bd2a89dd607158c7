import { cookies } from "next/headers";
import { cookieOptions } from "@/lib/clients/supabase-session";
import { emailAddress } from "@/lib/http/email-address";

// The address that this browser last had a code mailed to, for the page where the code is typed. It is a cookie, so
// that it stays out of URLs and survives a reload.

const COOKIE = { name: "tollgate-mailed", path: "/auth/confirm" };
const SECONDS = 3_600;

export async function saveMailedAddress(email: string) {
  (await cookies()).set({ ...cookieOptions(), ...COOKIE, value: email, maxAge: SECONDS });
}

export async function mailedAddress() {
  return emailAddress.safeParse((await cookies()).get(COOKIE.name)?.value).data;
}

export async function clearMailedAddress() {
  (await cookies()).delete(COOKIE);
}
