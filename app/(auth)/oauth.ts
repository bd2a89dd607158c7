import { cookies } from "next/headers";
import { cookieOptions } from "@/lib/clients/supabase-session";
import { nextPath } from "@/lib/http/next-path";

const NEXT_COOKIE = "tollgate-next";
const MAX_AGE_SECONDS = 3_600;

/**
 * Saves where to go after an OAuth sign-in. It is a cookie, not part of the callback URL, because `next` can
 * hold an invitation's token, which the provider must not see.
 */
export async function saveOAuthNext(next: string) {
  (await cookies()).set(NEXT_COOKIE, next, { ...cookieOptions(), maxAge: MAX_AGE_SECONDS });
}

export async function takeOAuthNext() {
  const jar = await cookies();
  const next = nextPath(jar.get(NEXT_COOKIE)?.value);
  jar.delete(NEXT_COOKIE);
  return next;
}

/** The URL carries only the key, as `?setback=`, so a crafted link cannot put its own text on the sign-in page. */
const OAUTH_ERRORS = {
  declined: "Access was not granted, so you are not signed in. Try again, or use your email.",
  unverified:
    "That account's email address is not verified. Open the link that we sent to it, or verify it there and try again.",
  closed: "That account cannot sign in here. Contact support.",
  expired: "That sign-in took too long, was already used, or was begun in another browser. Try again.",
  throttled: "There have been too many attempts from your device or network. Try again in an hour.",
  unavailable: "Accounts are unavailable right now. Try again in a moment.",
  failed: "The other site could not sign you in. Try again, or use your email.",
};

export type OAuthError = keyof typeof OAUTH_ERRORS;

export const oauthErrorMessage = (key: unknown) =>
  Object.entries(OAUTH_ERRORS).find(([each]) => each === key)?.[1];

/** From the `error_code` and `error` that Supabase Auth sends a visitor back with. */
export function oauthErrorOf(code: string | null, error: string | null): OAuthError {
  if (code === "provider_email_needs_verification") return "unverified";
  if (code === "signup_disabled" || code === "user_banned") return "closed";
  if (code?.includes("state")) return "expired";
  return error === "access_denied" ? "declined" : "failed";
}
