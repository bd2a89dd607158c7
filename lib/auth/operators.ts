import { notFound } from "next/navigation";
import { cache } from "react";
import { db, rows } from "@/lib/clients/supabase";
import { requireUser, type User } from "./session";

/** Returns whether a user is an operator. Only the server can write `operators`, so nobody can give themselves the role. */
export const isOperator = cache(
  async (userId: string) =>
    (await rows(db().from("operators").select("user_id").eq("user_id", userId))).length > 0,
);

/**
 * For a page: returns the signed-in operator. It redirects a visitor to sign in, and shows any other user a 404.
 * Call it in each page, not only in a layout.
 */
export async function requireOperator(): Promise<User> {
  const user = await requireUser();
  return (await isOperator(user.id)) ? user : notFound();
}
