import {
  createClient,
  type PostgrestError,
  type PostgrestSingleResponse,
  type SupabaseClient,
  type WebSocketLikeConstructor,
} from "@supabase/supabase-js";
import WebSocket from "ws";
import { env } from "@/lib/env";
import { Outage } from "@/lib/runtime/outage";
import type { Database } from "./database.types";

export type Db = SupabaseClient<Database>;

/** Who is behind a write, and the request, Stripe event or job run that caused it. Both go to the audit log. */
export type By = { actor: string; cause: string };

const DEADLINE_MS = 10_000;
/** The most rows that one query returns. The Data API cuts a longer result short without an error. */
export const MAX_ROWS = 1_000;

/** The options that all our Supabase clients share, such as a 10 s deadline for each request. */
export const CLIENT_OPTIONS = {
  // Node 20 has no WebSocket, and the client wants one even though nothing here subscribes.
  realtime: { transport: WebSocket as unknown as WebSocketLikeConstructor },
  global: {
    fetch: (url: RequestInfo | URL, init?: RequestInit) =>
      fetch(url, { ...init, signal: init?.signal ?? AbortSignal.timeout(DEADLINE_MS) }),
  },
};
const NO_SESSION = { persistSession: false, autoRefreshToken: false };

let admin: Db | undefined;

/** Returns the server's own Supabase client. It bypasses row-level security, so filter every query by org. */
export function db(): Db {
  admin ??= createClient(env().SUPABASE_URL, env().SUPABASE_SECRET_KEY, {
    ...CLIENT_OPTIONS,
    auth: NO_SESSION,
  });
  return admin;
}

/** Returns a Supabase client that acts as the user whose access token this is, under row-level security. */
export function tokenClient(token: string): Db {
  return createClient(env().SUPABASE_URL, env().SUPABASE_PUBLISHABLE_KEY, {
    ...CLIENT_OPTIONS,
    global: { ...CLIENT_OPTIONS.global, headers: { Authorization: `Bearer ${token}` } },
    auth: NO_SESSION,
  });
}

/** Postgres refused a statement. `code` is its SQLSTATE. */
export class DatabaseError extends Error {
  override name = "DatabaseError";
  readonly code: string;
  readonly details: string | null;
  readonly hint: string | null;

  constructor({ message, code, details, hint }: PostgrestError) {
    super(message);
    this.code = code;
    this.details = details;
    this.hint = hint;
  }
}

type Query<T> = PromiseLike<PostgrestSingleResponse<T>> & {
  retry(enabled: boolean): PromiseLike<PostgrestSingleResponse<T>>;
};

/**
 * Runs a Supabase query and returns its data.
 * Throws a DatabaseError if Postgres refuses it, and an Outage if Postgres is down or too slow.
 *
 * @example
 * const projects = await rows(db().from("projects").select().eq("org_id", orgId));
 */
export async function rows<T>(query: Query<T>): Promise<T> {
  // The client's own retries would hold a request for seven seconds.
  const response = await query.retry(false);
  if (!response.error) return response.data;
  const { error, status } = response;
  throw isOutageResponse(status, String(error.code ?? ""))
    ? new Outage("Postgres", error.message)
    : new DatabaseError(error);
}

/** Error codes, or their prefixes, that mean that Postgres is unavailable and not that the query is wrong. */
const OUTAGE_CODES = [
  "08", // The connection was lost.
  "25006", // The database is read-only, as when its disk is full.
  "53", // It is out of memory, disk or connections.
  "55P03", // A lock timed out.
  "57", // A statement timed out, or the server is shutting down.
  "58", // Its disk failed.
  "PGRST300", // The Data API lacks the secret to check tokens with.
  "PGRST303", // It refused a token's times, as when its clock is behind the gateway's.
];

function isOutageResponse(status: number, code: string) {
  // 402 is a project that Supabase has restricted, unless it is our own SQL that refuses a row over a limit.
  if (status === 402) return code !== "PT402";
  // Postgres gives each of its errors a code, so a 500 with none comes from a gateway.
  if (status === 500 && !code) return true;
  return [0, 408, 429].includes(status) || status > 500 || OUTAGE_CODES.some((each) => code.startsWith(each));
}

/**
 * Yields every row of a query, a page at a time, until a page is empty. Throws as `rows` does.
 * `page` gets the last row so far, and must return the query for the rows after it.
 *
 * @example
 * pages((last) => db().from("events").select().eq("org_id", orgId).gt("id", last?.id ?? 0).order("id").limit(500));
 */
export async function* pages<T>(page: (last: T | undefined) => Query<T[]>): AsyncGenerator<T[]> {
  for (let batch = await rows(page(undefined)); batch.length > 0; batch = await rows(page(batch.at(-1)))) {
    yield batch;
  }
}
