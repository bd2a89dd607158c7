import type { User } from "@supabase/supabase-js";
import { redirect } from "next/navigation";
import { sessionClient } from "@/lib/clients/supabase-session";
import { firstPath, withNext } from "@/lib/http/next-path";
import { takeNextForLink } from "./next-after-link";
import { clearPendingSignUp, pendingSignUp } from "./pending-sign-up";
import { setResetCookie } from "./reset-cookie";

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
