import { z } from "zod";
import { allRows } from "@/lib/clients/paging";
import { db } from "@/lib/clients/supabase";
import { withCurrentNames } from ".";

const held = z.object({
  id: z.number(),
  key: z.string(),
  number: z.number(),
  name: z.string(),
  currency: z.string(),
  once_price: z.number(),
  orgs: z.number(),
});

/** The versions that somebody holds for life, oldest first. A holder keeps their version, and is never moved. */
export async function lifetimeVersions() {
  return withCurrentNames(
    held.array().parse(await allRows(db().from("lifetime_counts").select().order("id"))),
  );
}
