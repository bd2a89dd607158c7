import { notFound } from "next/navigation";
import { cache } from "react";
import { db, rows } from "@/lib/clients/supabase";
import { requireUser, type User } from "./session";

/** Only the server can read or write `operators`, so nobody can give themselves the role. */
export const isOperator = cache(
  async (userId: string) =>
    (await rows(db().from("operators").select("user_id").eq("user_id", userId))).length > 0,
);

/** For pages: to anyone else who is signed in, the page does not exist. Call it in each page, not only in a layout. */
export async function requireOperator(): Promise<User> {
  const user = await requireUser();
  return (await isOperator(user.id)) ? user : notFound();
}
