import type { NextRequest } from "next/server";
import { authProblem } from "@/lib/auth/auth-problem";
import { withRedisBudget } from "@/lib/clients/redis";
import { sessionClient, visitorAuth } from "@/lib/clients/supabase-session";
import { noteSignUp, throttleForm } from "@/lib/entitlements";
import { toProblem } from "@/lib/guards/to-problem";
import { privateRedirect } from "@/lib/http/next-path";
import { isUncounted } from "@/lib/orgs/accounts";
import { type OAuthError, oauthErrorOf, takeNext } from "../../oauth";

/** Where Supabase Auth sends a visitor who has been to GitHub or Google. */
export async function GET({ nextUrl: { searchParams: query } }: NextRequest) {
  const [next, code] = [await takeNext(), query.get("code")];
  const setback = code
    ? await withRedisBudget(() => signIn(code)).catch(setbackFrom)
    : oauthErrorOf(query.get("error_code"), query.get("error"));
  return privateRedirect(setback ? `/sign-in?${new URLSearchParams({ setback, next })}` : next);
}

/** The code is worth nothing without the PKCE verifier, which is in a cookie of the browser that set out. */
async function signIn(code: string): Promise<OAuthError | undefined> {
  const { data, error } = await throttleForm(
    "sign-in",
    async ({ address }) => (await visitorAuth(address)).exchangeCodeForSession(code),
    ({ error }) => !error || authProblem(error).problem.code === "unavailable",
  );
  if (error) throw authProblem(error);
  const { user } = data;
  let admitted = false;
  try {
    // Supabase can be set to give a session to an address that the provider has not verified.
    if (!user.email || !user.email_confirmed_at) return "unverified";
    // Only now is a sign-up told from a sign-in. One that is refused stays uncounted, so a retry meets the limit too.
    if (await isUncounted(user)) await throttleForm("sign-up", (origin) => noteSignUp(user.id, origin));
    admitted = true;
  } finally {
    if (!admitted) await (await sessionClient()).auth.signOut({ scope: "local" });
  }
}

async function setbackFrom(error: unknown): Promise<OAuthError> {
  const { code } = await toProblem(error);
  if (code === "rate_limited") return "throttled";
  return code === "invalid_request" ? "expired" : "unavailable";
}
