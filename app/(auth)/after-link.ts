import type { User } from "@supabase/supabase-js";
import { redirect } from "next/navigation";
import { sessionClient } from "@/lib/clients/supabase-session";
import { firstPath, withNext } from "@/lib/http/next-path";
import { nextAfterLink } from "./next-after-link";
import { dropPendingSignUp, pendingSignUp } from "./pending-sign-up";
import { giveResetPass } from "./reset-cookie";

/**
 * Confirming an address drops the account's password, which anyone could have signed up with. This sets the one
 * that the link's reader chose: on the confirmation page, or when they signed up in this browser.
 */
export async function finishSignUp(user: User, typed: string | undefined): Promise<never> {
  const pending = await pendingSignUp();
  const own = pending?.email === user.email ? pending : undefined;
  const password = typed ?? own?.password;
  const next = firstPath(own?.next, await nextAfterLink(user), user.user_metadata.next);
  if (own) await dropPendingSignUp();
  // The page had no password field, but this browser's sign-up has expired since, or was for another address.
  if (!password) return askForPassword(user, next);
  const { error } = await (await sessionClient()).auth.updateUser({ password });
  if (error) return askForPassword(user, next);
  redirect(next);
}

export async function askForPassword(user: User, next: string): Promise<never> {
  await giveResetPass(user.id);
  redirect(withNext("/reset-password", next));
}
