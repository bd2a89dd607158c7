import { MAX_ROWS, rows } from "./supabase";

export const PER_PAGE = 50;

/** `more` is whether another page follows. */
export type Page<Item> = { items: Item[]; more: boolean };

type Sorted<Row> = { range(from: number, to: number): Parameters<typeof rows<Row[]>>[0] };

/**
 * Reads one page of a query, counted from 1. Sort it by something unique last, or a row may be on two pages or none.
 * Throws as `rows` does.
 *
 * @example
 * const { items, more } = await readPage(db.from("notes").select().eq("org_id", org.id).order("id"), page);
 */
export async function readPage<Row>(query: Sorted<Row>, page: number, size = PER_PAGE): Promise<Page<Row>> {
  // One extra row tells whether more follow.
  const found = await rows(query.range((page - 1) * size, page * size));
  return { items: found.slice(0, size), more: found.length > size };
}

/** For an SQL function that takes its own offset and limit. Pass its rows to `pageOf`. */
export const pageArguments = (page: number) => ({ skip: (page - 1) * PER_PAGE, batch: PER_PAGE + 1 });

/** One page of a list that is already in memory. */
export function pageOf<Item>(list: Item[], page = 1): Page<Item> {
  const end = page * PER_PAGE;
  return { items: list.slice(end - PER_PAGE, end), more: list.length > end };
}

/**
 * Reads all the rows of a sorted query into memory, where `rows` would stop at 1,000. For a table that may be large,
 * use `pages`. Throws as `rows` does.
 */
export async function allRows<Row>(query: Sorted<Row>): Promise<Row[]> {
  const all: Row[] = [];
  for (;;) {
    const found = await rows(query.range(all.length, all.length + MAX_ROWS - 1));
    all.push(...found);
    if (found.length < MAX_ROWS) return all;
  }
}
