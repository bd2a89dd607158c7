import { db, rows } from "@/lib/clients/supabase";
import { conflict } from "@/lib/http/problem";

/** Returns the user id of each address that has an account. Throws a conflict if one was never confirmed. */
export async function existingAccounts(addresses: string[]): Promise<Map<string, string>> {
  const accounts = await rows(db().rpc("accounts_at", { addresses }));
  const unconfirmed = accounts.find(({ verified }) => !verified);
  // Anyone can sign up with an address. Confirming it for them would hand the org to whoever chose the password.
  if (unconfirmed)
    throw conflict(
      `${unconfirmed.address} has an account that was never confirmed. Delete it in Supabase, and run this again.`,
    );
  return new Map(accounts.map(({ address, id }) => [address, id]));
}

/**
 * Creates a confirmed account and returns its id. Supabase sends no mail. Nobody knows its password, so only someone
 * who can read that mailbox can get in.
 */
export async function createAccount(email: string): Promise<string> {
  const { data, error } = await db().auth.admin.createUser({ email, email_confirm: true });
  if (!error) return data.user.id;
  // Another run may just have made it.
  const made = (await existingAccounts([email])).get(email);
  if (made) return made;
  if (error.status === 400 || error.status === 422)
    throw conflict(`Supabase refuses ${email}: ${error.message}`);
  throw new Error(`Supabase could not make an account for ${email}: ${error.message}`);
}
