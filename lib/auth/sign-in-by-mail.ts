import type { AuthError, VerifyOtpParams } from "@supabase/supabase-js";
import { isAuthOutage } from "@/lib/clients/session-renewal";
import { visitorAuth } from "@/lib/clients/supabase-session";
import { env } from "@/lib/env";
import { ProblemError } from "@/lib/http/problem";
import { creditRate, type Rate } from "@/lib/metering/rates";
import { authProblem, throwUnlessRevealing } from "./auth-problem";
import { checkRateLimit, hmacIdentifier } from "./throttle";
import { throttleForm } from "./throttle-forms";

/** For one address, from all devices together. Its link still works past this, so a stranger cannot lock anyone out. */
export const CODE_GUESSES: Rate = { capability: "code-guesses", limit: 10, window: "hour" };

/**
 * Supabase mails a new address its confirmation template, whether or not a password was chosen. That template puts
 * this in its link as `redirect_to`, which is how /auth/confirm knows not to ask for one.
 */
export const passwordlessRedirect = () => `${env().APP_URL}/auth/callback`;

/** Has Supabase mail a link and a code, and make an account if the address has none. It does not tell which. */
export async function mailSignInLink(email: string) {
  const options = { emailRedirectTo: passwordlessRedirect() };
  const { error } = await throttleForm("link", async ({ address }) =>
    (await visitorAuth(address)).signInWithOtp({ email, options }),
  );
  // While sign-ups are closed, only an address with no account gets this error.
  if (error?.code !== "signup_disabled") throwUnlessRevealing(error);
}

const isWrongGuess = (error: AuthError | null) => error !== null && !isAuthOutage(error.status);

/** Uses up a mail's link or code. A link's token is a hash of its code, so wrong ones of both count against one limit. */
export function verifyMail(params: VerifyOtpParams) {
  return throttleForm(
    "code",
    async (origin) => ({ ...(await (await visitorAuth(origin.address)).verifyOtp(params)), origin }),
    ({ error }) => !isWrongGuess(error),
  );
}

/** Signs in with a mail's code. Throws a ProblemError if it is wrong or expired, or there have been too many guesses. */
export async function verifyCode(email: string, token: string) {
  const subject = hmacIdentifier(email);
  const refusal = await checkRateLimit(subject, CODE_GUESSES, "wrong codes for this address");
  if (refusal) {
    const { detail, limit, resetsAt } = refusal.problem;
    throw new ProblemError("rate_limited", `${detail} The link in the mail still works.`, {
      limit,
      resetsAt,
    });
  }
  const { data, error, origin } = await verifyMail({ email, token, type: "email" });
  if (!isWrongGuess(error)) await creditRate(subject, CODE_GUESSES);
  if (error && error.code !== "otp_expired") throw authProblem(error);
  if (data.user) return { user: data.user, origin };
  throw new ProblemError(
    "unauthenticated",
    "That code is wrong, has expired or has already been used. Check the newest mail, or ask for a new one.",
    { field: "code" },
  );
}
