import type { AuthError } from "@supabase/supabase-js";
import { isAuthOutage } from "@/lib/clients/session-renewal";
import { ProblemError } from "@/lib/http/problem";
import { log } from "@/lib/runtime/log";

/** Turns Supabase Auth's error into one that a visitor may see. An outage never reads as a wrong password. */
export function authProblem(error: AuthError) {
  if (error.status === 429) {
    return new ProblemError("rate_limited", "Too many attempts. Wait a minute, then try again.");
  }
  if (isAuthOutage(error.status)) {
    return new ProblemError("unavailable", "Accounts are unavailable right now. Try again in a moment.");
  }
  switch (error.code) {
    case "invalid_credentials":
      return new ProblemError("unauthenticated", "That email and password do not match.");
    case "email_not_confirmed":
      return new ProblemError("unauthenticated", "Confirm your email first: open the link that we sent you.");
    case "otp_expired":
      return new ProblemError(
        "unauthenticated",
        "This link has expired or has already been used. Use the newest mail, or ask for a new link.",
      );
    case "reauthentication_needed":
      return new ProblemError("unauthenticated", "Sign out and in again first, so that we know it is you.");
    case "weak_password":
    case "same_password":
      return new ProblemError("invalid_request", error.message, { field: "password" });
    case "email_address_invalid":
      return new ProblemError("invalid_request", error.message, { field: "email" });
    default:
      return new ProblemError("invalid_request", error.message);
  }
}

/**
 * For a form that asks Supabase Auth to mail an address: throws its error, unless that would reveal whether the
 * address has an account. The limits on mail would too, because only a request that sends one can reach them.
 */
export function throwUnlessRevealing(error: AuthError | null) {
  if (!error || error.code === "user_already_exists" || error.code === "email_exists") return;
  if (error.code !== "over_email_send_rate_limit") throw authProblem(error);
  // Supabase uses this one code for two limits: one mail a minute to an address, and the project's mails an hour.
  if (/after \d+ seconds/.test(error.message)) log("warn", "Supabase Auth held a mail back", { error });
  else log("error", "Supabase Auth sends no mail: raise its limit of mails an hour", { error });
}
