"use server";

import { headers } from "next/headers";
import { redirect } from "next/navigation";
import { z } from "zod";
import { authProblem, throwUnlessRevealing } from "@/lib/auth/auth-problem";
import { savePassword, tryPassword } from "@/lib/auth/sign-in";
import { mailSignInLink, verifyCode, verifyMail } from "@/lib/auth/sign-in-by-mail";
import { enabledProviders, PROVIDER_NAMES, PROVIDERS } from "@/lib/auth/sign-in-providers";
import { syncOwnersContactsSoon } from "@/lib/billing/billing-contact";
import { visitorAuth } from "@/lib/clients/supabase-session";
import {
  clientAddress,
  guardUserAction,
  ProblemError,
  publicAction,
  recordSignUp,
  throttleForm,
} from "@/lib/entitlements";
import { env } from "@/lib/env";
import { emailAddress as email } from "@/lib/http/email-address";
import { withNext } from "@/lib/http/next-path";
import { hasPassword } from "@/lib/orgs/accounts";
import { askForPassword, finishSignIn, finishSignUp, isNewWithPassword, purposeOf } from "./after-link";
import { confirmationLink, mailedCode, newPassword, next, password } from "./fields";
import { mailedAddress, saveMailedAddress } from "./mailed-address";
import { saveNextForLink, takeNextForLink } from "./next-after-link";
import { saveOAuthNext } from "./oauth";
import { clearPendingSignUp, pendingSignUp, savePendingSignUp } from "./pending-sign-up";
import { clearResetCookie, hasResetCookie } from "./reset-cookie";

export const signUp = publicAction(
  { input: z.object({ email, password: newPassword, next }) },
  async ({ input: { email, password, next } }) => {
    const { data, error } = await throttleForm("sign-up", async (origin) => {
      const auth = await visitorAuth(origin.address);
      // `next` is kept on the account too, for a link that is asked for again days later.
      const reply = await auth.signUp({ email, password, options: { data: { next } } });
      if (reply.data.user) await recordSignUp(reply.data.user.id, origin);
      return reply;
    });
    throwUnlessRevealing(error);
    if (data.session) redirect(next);
    await savePendingSignUp({ email, password, next });
    await saveMailedAddress(email);
    await saveNextForLink(email, next);
  },
);

export const signIn = publicAction({ input: z.object({ email, password, next }) }, async ({ input }) => {
  const error = await tryPassword(input.email, input.password);
  if (error) throw authProblem(error);
  redirect(input.next);
});

/** Mails a link and a code, which sign in and sign up alike. */
export const requestSignInLink = publicAction(
  { input: z.object({ email, next }) },
  async ({ input: { email, next } }) => {
    await mailSignInLink(email);
    await clearPendingSignUp();
    await saveMailedAddress(email);
    await saveNextForLink(email, next);
    redirect(withNext("/auth/confirm/code", next));
  },
);

export const confirmCode = publicAction(
  { input: z.object({ email, code: mailedCode, next }) },
  async ({ input: { email, code, next } }) => {
    const { user, origin } = await verifyCode(email, code);
    const askedHere = (await mailedAddress()) === email;
    // The mail that confirms a sign-up with a password has a code too, which may be typed in another browser.
    const chosePassword = askedHere ? (await pendingSignUp())?.email === email : isNewWithPassword(user);
    if (chosePassword && !(await hasPassword(user.id))) return finishSignUp(user, undefined);
    return finishSignIn(user, origin, askedHere ? next : undefined);
  },
);

/** Starts a sign-in with GitHub or Google. The visitor returns to auth/callback/route.ts. */
export const continueWith = publicAction(
  { input: z.object({ provider: z.enum(PROVIDERS, "Choose a way to sign in."), next }) },
  async ({ input: { provider, next } }) => {
    // For a provider that is turned off, Supabase would show the visitor raw JSON.
    if (!(await enabledProviders()).includes(provider))
      throw new ProblemError("not_found", `Signing in with ${PROVIDER_NAMES[provider]} is not available.`);
    const auth = await visitorAuth(clientAddress(await headers()));
    const redirectTo = `${env().APP_URL}/auth/callback`;
    const { data, error } = await auth.signInWithOAuth({ provider, options: { redirectTo } });
    if (error) throw authProblem(error);
    await saveOAuthNext(next);
    redirect(data.url);
  },
);

export const confirmLink = publicAction(
  { input: confirmationLink.extend({ password: newPassword.optional() }) },
  async ({ input: { password, ...link } }) => {
    const { data, error, origin } = await verifyMail({ token_hash: link.token_hash, type: link.type });
    if (error) throw authProblem(error);
    // A change of address has a link in each mailbox, and the first to be used signs nobody in.
    if (!data.user) return;
    if (purposeOf(link) === "email") return finishSignIn(data.user, origin);
    if (link.type === "signup") return finishSignUp(data.user, password);
    if (link.type === "recovery") return askForPassword(data.user, await takeNextForLink(data.user));
    syncOwnersContactsSoon(data.user.id);
    redirect("/account");
  },
);

export const resendConfirmation = publicAction({ input: z.object({ email, next }) }, async ({ input }) => {
  const { error } = await throttleForm("resend", async ({ address }) =>
    (await visitorAuth(address)).resend({ type: "signup", email: input.email }),
  );
  throwUnlessRevealing(error);
  await saveNextForLink(input.email, input.next);
});

export const requestPasswordReset = publicAction({ input: z.object({ email, next }) }, async ({ input }) => {
  const { error } = await throttleForm("reset", async ({ address }) =>
    (await visitorAuth(address)).resetPasswordForEmail(input.email),
  );
  throwUnlessRevealing(error);
  await saveNextForLink(input.email, input.next);
});

export const setPassword = guardUserAction(
  { input: z.object({ password: newPassword, next }) },
  async ({ input, user }) => {
    if (!(await hasResetCookie(user.id)))
      throw new ProblemError("forbidden", "A reset lasts an hour from its link. Ask for a new link.");
    await savePassword(input.password);
    await clearResetCookie();
    redirect(input.next);
  },
);
