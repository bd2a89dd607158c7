// Takes a safeguard out of this run's own database or Redis traffic, to show that the simulation notices.
import type { TestStack } from "../support/test-stack";
import { openRelay } from "./relay";

/** With `moneyOnly` the model is not heeded, so that the checks in money.ts have to find the fault by themselves. */
export const SAFEGUARDS = {
  /** The sync that finishes last wins, whatever it read. */
  "sync-ticket": { sql: "public.apply_billing", find: " and ticket < sync_ticket", put: "" },
  /** Redis debits a caller's key again. */
  idempotency: { find: "if earlier and now < earlier.expires_at", put: "if false" },
  /** The counter is read before its row is locked. */
  "row-lock": {
    sql: "private.add_to_count",
    find: "counts.used + amount",
    put: "coalesce((select used from public.counts where org_id = org and capability = counted), 0) + amount",
  },
  /** A subscription that has ended gives nothing, whatever is paid for it afterwards. */
  "late-payment": {
    sql: "public.apply_billing",
    find: "state -> 'grants'",
    put: "case when latest.org_id is null then '[]' else state -> 'grants' end",
    moneyOnly: true,
  },
  /** Every cycle is read as release 1 wrote it: a period runs on to the first new boundary after its old end. */
  "fresh-period": {
    sql: "private.meter_state",
    find: "'fresh', fresh",
    put: "'fresh', false, 'kind', null",
    moneyOnly: true,
  },
};

export type Safeguard = keyof typeof SAFEGUARDS;

/** Gives the variables that the apps need, and a check to make once they have served calls. */
export async function takeOut(stack: TestStack, name: Safeguard) {
  const { sql, find, put, moneyOnly }: { sql?: string; find: string; put: string; moneyOnly?: boolean } =
    SAFEGUARDS[name];
  let altered = false;
  const alter = (text: string) => {
    altered ||= text.includes(find);
    return text.replaceAll(find, put);
  };
  const confirm = () => {
    if (!altered) throw new Error(`Cannot take out ${name}: "${find}" is not in ${sql ?? "any Lua script"}.`);
  };
  if (!sql) {
    const { url } = await openRelay(stack.env.UPSTASH_REDIS_REST_URL, alter);
    return { variables: { UPSTASH_REDIS_REST_URL: url }, confirm, moneyOnly };
  }
  const [{ source }] = await stack.sql("select pg_get_functiondef($1::text::regproc) as source", [sql]);
  await stack.sql(alter(String(source)));
  confirm();
  return { variables: {}, confirm, moneyOnly };
}
