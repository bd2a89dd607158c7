import { appendFileSync, existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Row, Table } from "./table";
import { upgrade } from "./upgrade";

export type Entry = [table: string, row: Row];

const NEWLINE = 10;
const ROWS_PER_LINE = 500;

/** Fills the tables from disk, and returns the function that appends one transaction as one line. */
export function openJournal(dataDir: string, tables: Table<Row>[]): (entries: Entry[]) => void {
  mkdirSync(dataDir, { recursive: true });
  const file = join(dataDir, "stripe.jsonl");
  if (existsSync(file)) {
    replay(file, tables);
    compact(file, tables);
  }
  return (entries) => append(file, entries);
}

function append(file: string, entries: Entry[]): void {
  appendFileSync(file, `${JSON.stringify(entries)}\n`);
}

/** A last line with no newline was cut short by a crash, and is left out whole. */
function replay(file: string, tables: Table<Row>[]): void {
  const byName = new Map(tables.map((table) => [table.name, table]));
  const bytes = readFileSync(file);
  let start = 0;
  for (let end = bytes.indexOf(NEWLINE); end !== -1; end = bytes.indexOf(NEWLINE, start)) {
    try {
      const entries: Entry[] = JSON.parse(bytes.toString("utf8", start, end));
      for (const [name, row] of entries) byName.get(name)?.store(upgrade(name, row));
    } catch (cause) {
      throw new Error(`${file} is damaged at byte ${start}. Delete the data folder to start afresh.`, {
        cause,
      });
    }
    start = end + 1;
  }
}

function compact(file: string, tables: Table<Row>[]): void {
  const next = `${file}.next`;
  writeFileSync(next, "");
  const entries = tables.flatMap((table) =>
    table
      .all()
      .reverse()
      .map((row): Entry => [table.name, row]),
  );
  for (let i = 0; i < entries.length; i += ROWS_PER_LINE) append(next, entries.slice(i, i + ROWS_PER_LINE));
  renameSync(next, file);
}
