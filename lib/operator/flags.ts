import { createHash } from "node:crypto";
import { z } from "zod";
import { catalogShape } from "@/lib/catalog";
import type { Tables } from "@/lib/clients/database.types";
import { readPage } from "@/lib/clients/paging";
import { type By, db, rows } from "@/lib/clients/supabase";
import { isUuid } from "@/lib/http/input";
import { conflict } from "@/lib/http/problem";

export const FLAG_MODES = ["off", "listed", "percentage", "on"] as const;
const MAX_LISTED = 1_000;
const PERCENT = "must be a whole number from 0 to 100";

export const flagFields = z.object({
  key: catalogShape.shape.plans.keyType,
  description: z.string().trim().max(200, "must be at most 200 characters"),
  mode: z.enum(FLAG_MODES),
  percentage: z.coerce.number(PERCENT).int(PERCENT).min(0, PERCENT).max(100, PERCENT),
  orgIds: z
    .string()
    .transform((text) => [...new Set(text.toLowerCase().match(/[^\s,]+/g))])
    .refine((ids) => ids.every(isUuid), "must be org ids, with commas or spaces between them")
    .refine((ids) => ids.length <= MAX_LISTED, `can list at most ${MAX_LISTED} orgs`),
});

type FlagFields = z.output<typeof flagFields>;

/** An edit or a deletion names the revision that its form showed. */
export const flagEdit = flagFields.extend({ revision: z.string().max(100).optional() });
export const flagDeletion = flagEdit.pick({ key: true, revision: true });

export const revisionOf = (flag: Tables<"flags">) =>
  createHash("sha256").update(JSON.stringify(flag)).digest("hex");

/** Creates a flag. Throws if its key is taken. */
export async function addFlag({ orgIds, ...flag }: FlagFields, by: By) {
  await rows(db().rpc("save_flag", { flag: { ...flag, org_ids: orgIds }, is_new: true, ...by }));
}

/** Throws if the flag has been changed or deleted since its form was drawn. */
export async function updateFlag({ orgIds, revision, ...flag }: z.output<typeof flagEdit>, by: By) {
  // Postgres compares the row again under a lock, in case two operators save at once.
  const based_on = await requireUnchanged(flag.key, revision);
  await rows(db().rpc("save_flag", { flag: { ...flag, org_ids: orgIds, based_on }, is_new: false, ...by }));
}

export async function deleteFlag({ key, revision }: z.output<typeof flagDeletion>, by: By) {
  await requireUnchanged(key, revision);
  await rows(db().rpc("delete_flag", { flag_key: key, ...by }));
}

async function requireUnchanged(key: string, revision: string | undefined) {
  const [stored] = await rows(db().from("flags").select().eq("key", key));
  if (stored && revision !== undefined && revision !== revisionOf(stored))
    throw conflict("This flag has changed since the page was loaded. Reload it, and make your change again.");
  return stored;
}

export const listFlags = (page: number) => readPage(db().from("flags").select().order("key"), page);
