import type { Connection } from "@supabase/lite";
import { type Kysely, type RawBuilder, sql } from "kysely";

type Transaction = Kysely<unknown>;
type Caller = { auth?: { role?: string; uid?: string; jwt?: unknown } };
type RpcRequest = { method: string; path: string; requestHeaders?: unknown };

async function setAll(transaction: Transaction, settings: Record<string, string | RawBuilder<string>>) {
  const calls = Object.entries(settings).map(([name, value]) => sql`set_config(${name}, ${value}, true)`);
  await sql`select ${sql.join(calls)}`.execute(transaction);
}

const functionAt = (path: string) =>
  sql`pg_proc where proname = ${path.split("/").at(-1)} and pronamespace = 'public'::regnamespace`;

/** PostgREST runs a function that is not volatile in a read-only transaction, and lite does not. */
const readOnlyFor = (path: string) => sql<string>`(
  select coalesce(bool_and(provolatile <> 'v'), false) or current_setting('transaction_read_only')::boolean
  from ${functionAt(path)}
)::text`;

/** A function's own `set statement_timeout` replaces the role's. */
const timeoutFor = (path: string) => sql<string>`(
  select coalesce(max(option_value), current_setting('statement_timeout'))
  from (select (pg_options_to_table(proconfig)).* from ${functionAt(path)}) options
  where option_name = 'statement_timeout'
)`;

/** Lite sends a statement for each of a request's ten settings, which is most of what the request costs. */
export function sendSettingsTogether(connection: Connection) {
  Object.assign(connection, {
    applyJwtSessionContext(transaction: Transaction, { auth }: Caller) {
      const role = auth?.role || "anon";
      return setAll(transaction, {
        role,
        // Supabase's defaults.
        statement_timeout: role === "anon" ? "3s" : "8s",
        "request.jwt.claim.role": role,
        "request.jwt.claim.sub": auth?.uid ?? "",
        "request.jwt.claims": auth?.jwt ? JSON.stringify(auth.jwt) : "",
      });
    },
    applyRpcRequestGucs: (transaction: Transaction, { method, path, requestHeaders = {} }: RpcRequest) =>
      setAll(transaction, {
        "request.method": method,
        "request.path": path,
        "request.headers": JSON.stringify(requestHeaders),
        "response.status": "",
        "response.headers": "",
        transaction_read_only: readOnlyFor(path),
        statement_timeout: timeoutFor(path),
      }),
  });
}
