// Takes a safeguard out of this run's own database or Redis traffic, to show that the simulation notices.
import type { TestStack } from "../support/test-stack";
import { openRelay } from "./relay";

export const SAFEGUARDS = {
  /** The sync that finishes last wins, whatever it read. */
  "sync-ticket": { sql: "public.apply_billing", find: " and ticket < sync_ticket", put: "" },
  /** Redis debits a caller's key again. */
  idempotency: { find: "if earlier and now < earlier.expires_at", put: "if false" },
  /** The counter is read before its row is locked. */
  "row-lock": {
    sql: "private.add_to_count",
    find: "counts.used + amount",
    put: "(select used from public.counts where org_id = org and capability = counted) + amount",
  },
};

export type Safeguard = keyof typeof SAFEGUARDS;

/** Gives the variables that the apps need, and a check to make once they have served calls. */
export async function takeOut(stack: TestStack, name: Safeguard) {
  const { sql, find, put }: { sql?: string; find: string; put: string } = SAFEGUARDS[name];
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
    return { variables: { UPSTASH_REDIS_REST_URL: url }, confirm };
  }
  const [{ source }] = await stack.sql("select pg_get_functiondef($1::text::regproc) as source", [sql]);
  await stack.sql(alter(String(source)));
  confirm();
  return { variables: {}, confirm };
}
