import type { NextRequest } from "next/server";
import { authProblem } from "@/lib/auth/auth-problem";
import { withRedisBudget } from "@/lib/clients/redis";
import { sessionClient, visitorAuth } from "@/lib/clients/supabase-session";
import { recordSignUp, throttleForm } from "@/lib/entitlements";
import { toProblem } from "@/lib/guards/to-problem";
import { privateRedirect } from "@/lib/http/next-path";
import { isUnrecordedSignUp } from "@/lib/orgs/accounts";
import { type OAuthError, oauthErrorOf, takeOAuthNext } from "../../oauth";

/** Where Supabase Auth sends a visitor who has been to GitHub or Google. */
export async function GET({ nextUrl: { searchParams: query } }: NextRequest) {
  const [next, code] = [await takeOAuthNext(), query.get("code")];
  const failure = code
    ? await withRedisBudget(() => signIn(code)).catch(toOAuthError)
    : oauthErrorOf(query.get("error_code"), query.get("error"));
  return privateRedirect(failure ? `/sign-in?${new URLSearchParams({ setback: failure, next })}` : next);
}

/**
 * Exchanges the code for a session. That needs the PKCE verifier, a cookie of the browser that started the
 * sign-in.
 */
async function signIn(code: string): Promise<OAuthError | undefined> {
  const { data, error } = await throttleForm(
    "sign-in",
    async ({ address }) => (await visitorAuth(address)).exchangeCodeForSession(code),
    ({ error }) => !error || authProblem(error).problem.code === "unavailable",
  );
  if (error) throw authProblem(error);
  const { user } = data;
  let keepSession = false;
  try {
    // Supabase can be set to give a session to an address that the provider has not verified.
    if (!user.email || !user.email_confirmed_at) return "unverified";
    // This is the first point at which a new account can be told from a returning one. A refused sign-up is not
    // recorded, so a retry is checked against the sign-up limit again.
    if (await isUnrecordedSignUp(user))
      await throttleForm("sign-up", (origin) => recordSignUp(user.id, origin));
    keepSession = true;
  } finally {
    if (!keepSession) await (await sessionClient()).auth.signOut({ scope: "local" });
  }
}

async function toOAuthError(error: unknown): Promise<OAuthError> {
  const { code } = await toProblem(error);
  if (code === "rate_limited") return "throttled";
  return code === "invalid_request" ? "expired" : "unavailable";
}
