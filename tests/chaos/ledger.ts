import { createHash } from "node:crypto";
import type { Usage } from "./model";
import type { Round } from "./round";
import type { Call } from "./traffic";
import type { Org } from "./world";

/** How many charged rows there are, and of how many units in all, by `rowOf`. */
export type Ledger = Map<string, { rows: number; units: number }>;

const SPENDER =
  "case when api_key_id is not null then 'key' when user_id is not null then 'member' else '' end";

const hash = (key: string) => createHash("sha256").update(key).digest("base64url");

/** A call with a key has a row of its own. Those without can be told apart only by their amounts and spenders. */
export const rowOf = ({ org, key, amount, spender }: Call) =>
  `${org.orgId} ${key ? hash(key) : amount + (spender ?? "")}`;

/** What was charged in this round, and under the earlier keys that it may have tried again. */
export async function readLedger({ world, startedAt, earlier }: Round): Promise<Ledger> {
  const found = await world.stack.sql(
    `select org_id || ' ' || coalesce(key_hash, amount || ${SPENDER}) as row, count(*) as rows, sum(amount) as units
    from usage_ledger where charged and held_until is null
      and (occurred_at >= $1::text::timestamptz or key_hash = any (string_to_array($2, ' ')))
    group by 1`,
    [new Date(startedAt).toISOString(), earlier.map(({ key }) => hash(key)).join(" ")],
  );
  return new Map(
    found.map(({ row, rows, units }) => [String(row), { rows: Number(rows), units: Number(units) }]),
  );
}

/** Calls overlap a purchase, so only the ledger can say which came after it. None from an earlier round may count. */
export async function usageSinceFreshStart({ world, startedAt }: Round, { orgId, model }: Org) {
  const [row] = await world.stack.sql(
    `select sum(amount) as used,
      sum((select sum(units) from usage_funding where org_id = $1 and call_id = calls.id and source = 'pack')) as "fromPacks",
      sum((select sum(units) from usage_funding where org_id = $1 and call_id = calls.id and source = 'overage')) as overage,
      (select sum(units) from overage_periods where org_id = $1 and period_start > $2::text::timestamptz) as "monthsOverage",
      sum(amount) filter (where ${SPENDER} = 'member') as member, sum(amount) filter (where ${SPENDER} = 'key') as key
    from usage_ledger calls where org_id = $1 and charged and held_until is null
      and period_start > $2::text::timestamptz and occurred_at >= $3::text::timestamptz`,
    [orgId, new Date(model.periodStart).toISOString(), new Date(startedAt).toISOString()],
  );
  return Object.fromEntries(Object.entries(row).map(([part, units]) => [part, Number(units)])) as Usage & {
    monthsOverage: number;
  };
}
