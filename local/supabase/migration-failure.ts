import { messageOf } from "../stack-error";

type Run = (text: string) => Promise<unknown>;
/** The cause, and the text of the migration up to where it is. */
type Failure = { cause: unknown; before?: string };

const ROLL_BACK = "do $$ begin raise 'Rolled back.'; end $$";
const SPACE_AND_COMMENTS = /^(\s|--.*|\/\*[\s\S]*?\*\/)*/;

/** Names the file, line and cause of a migration's error. `run` sends SQL to the database where it failed. */
export async function describeFailure(
  { name, text }: { name: string; text: string },
  error: unknown,
  run: Run,
) {
  const { cause, before } = await locate(text, error, run);
  const line = before?.split("\n").length;
  const { detail, hint } = Object(cause);
  return [
    `The migration supabase/migrations/${name}${line ? `:${line}` : ""} failed: ${messageOf(cause).split("\n")[0]}`,
    line && `  ${text.split("\n")[line - 1]?.trim()}`,
    detail,
    hint,
  ]
    .filter(Boolean)
    .join("\n");
}

async function locate(text: string, error: unknown, run: Run): Promise<Failure> {
  const { hasSqlDetails, parse } = await import("libpg-query");
  const characters = (count: number) => [...text.trimEnd()].slice(0, count).join("");
  const bytes = (from: number, to?: number) => Buffer.from(text).subarray(from, to).toString();

  let statements: import("libpg-query").RawStmt[];
  try {
    statements = (await parse(text)).stmts;
  } catch (cause) {
    return hasSqlDetails(cause)
      ? { cause, before: characters(cause.sqlDetails.cursorPosition) }
      : { cause: error };
  }
  const { position } = Object(error);
  if (position) return { cause: error, before: characters(position - 1) };

  // Postgres gives most errors no position, so replay one more statement each time, until the error returns.
  for (const { stmt, stmt_location: start = 0, stmt_len: length } of statements) {
    // A replay that holds a COMMIT could not be rolled back.
    if (stmt && "TransactionStmt" in stmt) break;
    const outcome = await run(`${bytes(0, length && start + length)}\n;${ROLL_BACK}`).catch(messageOf);
    if (outcome === messageOf(error))
      return { cause: error, before: bytes(0, start) + bytes(start).match(SPACE_AND_COMMENTS)?.[0] };
  }
  return { cause: error };
}
