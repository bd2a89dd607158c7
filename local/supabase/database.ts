import path from "node:path";
import { setImmediate } from "node:timers/promises";
import type { Connection } from "@supabase/lite";
import { atOnce, type Serial, serial } from "../serial";
import type { Backend } from "../settings";
import { PARSERS, SERVER_TYPES } from "./as-hosted";
import { preparingQuery } from "./pglite-prepared";
import { withStatementTimeout } from "./pglite-timeout";
import { startPostgresServer } from "./postgres-server";

export type Row = Record<string, unknown>;
export type Parameter = string | number | boolean | null;

export type Database = {
  connection: Connection;
  /** Whatever uses `connection` takes its turn here. */
  turn: Serial;
  /** As the superuser. Without parameters, `text` may hold several statements, which run as one transaction. */
  sql(text: string, params?: Parameter[]): Promise<Row[]>;
  followClock(offsetMs: number): Promise<void>;
  close(): Promise<void>;
};

export function databaseDirectory(dataDir: string, backend: Backend) {
  return path.join(dataDir, backend === "embedded" ? "pglite" : "postgres");
}

export function openDatabase(dataDir: string, backend: Backend) {
  return (backend === "embedded" ? openPglite : openServer)(databaseDirectory(dataDir, backend));
}

async function openPglite(directory: string): Promise<Database> {
  const { createPgliteConnection } = await import("@supabase/lite/pglite");
  const connection = await createPgliteConnection({ url: directory, pgliteOptions: { parsers: PARSERS } });
  const { driver } = connection;
  await driver.exec("set timezone = 'UTC'");
  const query = withStatementTimeout(preparingQuery(driver));
  // PGlite never gives the event loop a turn, so a queue of requests would silence every other service.
  driver.query = (...statement) => setImmediate().then(() => query(...statement));
  // PGlite has one session and lite does not queue for it: two requests at once would share a transaction and a role.
  const turn = serial();
  return {
    connection,
    turn,
    sql: (text, params = []) =>
      turn(async () => {
        const result = params.length
          ? await driver.query<Row>(text, params)
          : (await driver.exec(text)).at(-1);
        return result?.rows ?? [];
      }),
    // Its now() is Date.now() already.
    followClock: async () => {},
    close: () => turn(() => connection.close()),
  };
}

async function openServer(directory: string): Promise<Database> {
  const { createPostgresConnection } = await import("@supabase/lite/postgres");
  const server = await startPostgresServer(directory);
  const connection = createPostgresConnection({
    postgresOptions: { ...server.address, types: SERVER_TYPES, onnotice: () => {} },
  });
  async function sql(text: string, params: Parameter[] = []): Promise<Row[]> {
    const result = await connection.driver.unsafe(text, params);
    // Several statements give a list of results.
    const last = result.at(-1);
    return [...(Array.isArray(last) ? last : result)];
  }
  return {
    connection,
    turn: atOnce,
    sql,
    async followClock(offsetMs) {
      await sql(`
        create or replace function private.clock_offset() returns interval
        language sql immutable parallel safe set search_path = ''
        as $$ select interval '${offsetMs / 1000} seconds' $$`);
    },
    async close() {
      await connection.driver.end({ timeout: 1 });
      await server.stop();
    },
  };
}
