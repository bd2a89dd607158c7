"use server";

import { refresh } from "next/cache";
import { redirect } from "next/navigation";
import { z } from "zod";
import { authProblem, throwUnlessRevealing } from "@/lib/auth/auth-problem";
import { endSession, savePassword, tryPassword } from "@/lib/auth/sign-in";
import { visitorAuth } from "@/lib/clients/supabase-session";
import { guardUserAction, ProblemError, throttleForm } from "@/lib/entitlements";
import { emailAddress as email } from "@/lib/http/email-address";
import { deleteAccount, hasPassword } from "@/lib/orgs/accounts";
import { newPassword, password } from "../fields";

export const changePassword = guardUserAction(
  { input: z.object({ current: password.optional(), password: newPassword }) },
  async ({ input: { current, password }, user }) => {
    if (await hasPassword(user.id)) {
      if (!current)
        throw new ProblemError("forbidden", "Give your current password. Reload if it is not asked for.");
      const error = await tryPassword(user.email, current);
      if (error?.code === "invalid_credentials")
        throw new ProblemError("forbidden", "That is not your current password.", { field: "current" });
      if (error) throw authProblem(error);
    }
    await savePassword(password, current);
    refresh();
  },
);

export const changeEmail = guardUserAction({ input: z.object({ email }) }, async ({ input, user }) => {
  if (input.email === user.email.toLowerCase())
    throw new ProblemError("invalid_request", "That is your address already.", { field: "email" });
  const { error } = await throttleForm("resend", async ({ address }) =>
    (await visitorAuth(address)).updateUser({ email: input.email }),
  );
  throwUnlessRevealing(error);
});

export const signOutEverywhere = guardUserAction({ input: z.object({}) }, async () => {
  await endSession("global");
  redirect("/sign-in");
});

export const removeAccount = guardUserAction(
  { input: z.object({ confirmation: z.string().trim().max(254) }) },
  async ({ input, user, by }) => {
    if (input.confirmation.toLowerCase() !== user.email.toLowerCase())
      throw new ProblemError("invalid_request", "That is not your email address.", { field: "confirmation" });
    await deleteAccount(user.id, by);
    await endSession("local");
    redirect("/sign-in?deleted=1");
  },
);
