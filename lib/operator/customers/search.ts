import { z } from "zod";
import { pageArguments, pageOf } from "@/lib/clients/paging";
import { db, rows } from "@/lib/clients/supabase";

export const MAX_SEARCH_LENGTH = 254;

/** Cleans up a search box's text. Postgres rejects NUL, and the lone surrogate that truncating can leave. */
export const searchText = z
  .string()
  .transform((text) =>
    text
      .trim()
      .slice(0, MAX_SEARCH_LENGTH)
      .replace(/\0|\p{Surrogate}/gu, "\uFFFD"),
  )
  .catch("");

/** By part of an org's name or of a member's address, or by its id or Stripe customer id. Newest first. */
export async function searchCustomers(wanted: string, page = 1) {
  return pageOf(await rows(db().rpc("search_customers", { wanted, ...pageArguments(page) })));
}
