import { z } from "zod";
import { type Page, pageArguments, pageOf } from "@/lib/clients/paging";
import { db, MAX_ROWS, pages, rows } from "@/lib/clients/supabase";
import { csvDownload } from "@/lib/http/csv";
import { ProblemError } from "@/lib/http/problem";

const statement = z.object({
  /** Null until the period's first call. */
  id: z.number().nullable(),
  capability: z.string(),
  start: z.coerce.date(),
  end: z.coerce.date(),
  units: z.number(),
  writtenOff: z.number(),
  price: z.number(),
  per: z.number(),
  /** Null unless pay-as-you-go is on, and in this period. */
  cap: z.number().nullable(),
  charge: z.number(),
  /** Null until its invoice is final. */
  billed: z.number().nullable(),
  invoice: z.string().nullable(),
  /** Whether the calls behind it are past their retention. */
  pruned: z.boolean(),
});
export type Statement = z.infer<typeof statement>;

/** A page of an org's periods of pay-as-you-go, newest first. Money is in minor units. */
export async function statementsPage(org: string, page: number): Promise<Page<Statement>> {
  const { skip, batch } = pageArguments(page);
  return pageOf(
    z.array(statement).parse(await rows(db().rpc("overage_statements", { org, most: batch, skip }))),
  );
}

/** The latest of them. */
export const overageStatements = async (org: string) => (await statementsPage(org, 1)).items;

export const statementParams = z.object({
  id: z
    .string()
    .regex(/^\d{1,15}$/, "must be the number of a statement")
    .transform(Number),
});

/** The calls behind a period's invoice line, as a CSV download. `billable_units` adds up to the line's units. */
export async function exportStatement(org: string, period: number): Promise<Response> {
  const [found] = await rows(
    db()
      .from("overage_periods")
      .select("capability, period_start, pruned_units")
      .eq("org_id", org)
      .eq("id", period),
  );
  if (!found) throw new ProblemError("not_found", "There is no such statement.");
  // Some of its calls are past their retention, and the rest would not add up to the invoice.
  if (found.pruned_units > 0)
    throw new ProblemError(
      "not_found",
      "The calls behind this statement are no longer kept. Its totals are.",
    );
  const page = (last?: { id: number }) =>
    db().rpc("overage_rows", { org, period, after_id: last?.id ?? 0, batch: MAX_ROWS });
  return csvDownload(
    `${found.capability}-${new Date(found.period_start).toISOString().slice(0, 10)}.csv`,
    ["call_id", "time", "units", "billable_units", "api_key", "user_id"],
    pages<NonNullable<Awaited<ReturnType<typeof page>>["data"]>[number]>(page),
    (row) => [
      row.call_id,
      new Date(row.occurred_at).toISOString(),
      row.amount,
      row.units,
      row.api_key,
      row.user_id,
    ],
  );
}
