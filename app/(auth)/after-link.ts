import type { User } from "@supabase/supabase-js";
import { redirect } from "next/navigation";
import type { z } from "zod";
import { passwordlessRedirect } from "@/lib/auth/sign-in-by-mail";
import { type Origin, recordSignUp } from "@/lib/auth/throttle-forms";
import { sessionClient } from "@/lib/clients/supabase-session";
import { firstPath, withNext } from "@/lib/http/next-path";
import { isUnrecordedSignUp } from "@/lib/orgs/accounts";
import { ignoreOutage } from "@/lib/runtime/outage";
import type { confirmationLink } from "./fields";
import { clearMailedAddress } from "./mailed-address";
import { takeNextForLink } from "./next-after-link";
import { clearPendingSignUp, pendingSignUp } from "./pending-sign-up";
import { setResetCookie } from "./reset-cookie";

/** What a link is for. A sign-up that began with no password is a sign-in like any other by mail. */
export const purposeOf = ({ type, redirect_to }: z.infer<typeof confirmationLink>) =>
  type === "signup" && redirect_to === passwordlessRedirect() ? "email" : type;

/** Whether the address was confirmed just now, after a sign-up with a password. Only that kind stores `next`. */
export const isNewWithPassword = ({ user_metadata, email_confirmed_at = "" }: User) =>
  "next" in user_metadata && Date.now() - Date.parse(email_confirmed_at) < 60_000;

/** Redirects someone who has signed in by a mailed link or code. `next` is known only in the browser that asked. */
export async function finishSignIn(user: User, origin: Origin, next?: string): Promise<never> {
  if (await ignoreOutage("Postgres", isUnrecordedSignUp(user))) await recordSignUp(user.id, origin);
  await clearMailedAddress();
  // Anyone who knows the address can ask for a mail and so set the saved path. The browser's own comes first.
  const saved = await takeNextForLink(user);
  redirect(next ?? saved);
}

/**
 * Sets the password after an address is confirmed, then redirects. Confirming clears the account's password,
 * because anyone could have signed up with this address. The new one is what was typed on the confirmation
 * page, or at sign-up in this browser.
 */
export async function finishSignUp(user: User, typed: string | undefined): Promise<never> {
  const pending = await pendingSignUp();
  const own = pending?.email === user.email ? pending : undefined;
  const password = typed ?? own?.password;
  const next = firstPath(own?.next, await takeNextForLink(user), user.user_metadata.next);
  if (own) await clearPendingSignUp();
  await clearMailedAddress();
  // The page had no password field, but this browser's sign-up has expired since, or was for another address.
  if (!password) return askForPassword(user, next);
  const { error } = await (await sessionClient()).auth.updateUser({ password });
  if (error) return askForPassword(user, next);
  redirect(next);
}

export async function askForPassword(user: User, next: string): Promise<never> {
  await setResetCookie(user.id);
  redirect(withNext("/reset-password", next));
}
