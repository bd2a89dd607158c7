import type { PGlite } from "@electric-sql/pglite";

/** Quicker statements skip the look-up of the timeout. */
const QUICK_MS = 100;

/**
 * PGlite has no timers, so it ignores `statement_timeout`. This fails a slow statement after it has ended,
 * with PostgreSQL's error, which rolls back the request's transaction.
 */
export function withStatementTimeout(query: PGlite["query"]): PGlite["query"] {
  return async <T>(...statement: Parameters<PGlite["query"]>) => {
    const start = performance.now();
    const result = await query<T>(...statement);
    const elapsed = performance.now() - start;
    if (elapsed > QUICK_MS) {
      await query(`do $$ begin
        if (select setting::integer between 1 and ${elapsed} from pg_settings where name = 'statement_timeout') then
          raise query_canceled using message = 'canceling statement due to statement timeout';
        end if;
      end $$`);
    }
    return result;
  };
}
