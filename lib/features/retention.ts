import { z } from "zod";
import type { Database } from "@/lib/clients/database.types";
import { db, rows } from "@/lib/clients/supabase";

type Tables = Database["public"]["Tables"];

/** In `retention.ts`: deletes the rows of `table` whose time in `column` is more than `days` ago. */
export type RetentionRule = {
  [Table in keyof Tables]: { table: Table; column: keyof Tables[Table]["Row"]; days: number };
}[keyof Tables];

/** The default export of each `features/<name>/retention.ts`, by its path. */
export type RetentionFiles = Record<string, unknown>;

const DAYS = "must be a whole number from 1 to 99999";
const ruleSchema = z.strictObject({
  table: z.string(),
  column: z.string(),
  days: z.int(DAYS).min(1, DAYS).max(99_999, DAYS),
});

async function pruneByRule(rule: unknown, batch: number) {
  const parsed = ruleSchema.safeParse(rule);
  if (!parsed.success) throw new Error(z.prettifyError(parsed.error));
  const { table, column, days } = parsed.data;
  const older_than = new Date(Date.now() - days * 86_400_000).toISOString();
  return rows(db().rpc("prune_table", { table_name: table, column_name: column, older_than, batch }));
}

/**
 * Deletes one batch for each rule, and returns whether there may be more. A rule that fails does not hold up
 * the others: once they are done, it throws an error that names each failure and its file.
 */
export async function pruneFeatures(files: RetentionFiles, batch: number): Promise<boolean> {
  let more = false;
  const failures: string[] = [];
  for (const [file, rules] of Object.entries(files)) {
    for (const rule of [rules].flat()) {
      try {
        if (await pruneByRule(rule, batch)) more = true;
      } catch (error) {
        failures.push(`${file}: ${error instanceof Error ? error.message : error}`);
      }
    }
  }
  if (!more && failures.length > 0) throw new Error(`A retention rule failed.\n${failures.join("\n")}`);
  return more;
}
