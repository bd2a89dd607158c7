import { z } from "zod";
import { ButtonLink } from "./button";

/**
 * Parses a page number or a numeric cursor from the query string. Anything but a whole number from 1 to 10^14
 * gives `undefined`.
 *
 * @example const before = position.parse((await searchParams).before);
 */
export const position = z.coerce
  .number()
  .int()
  .min(1)
  .max(10 ** 14)
  .optional()
  .catch(undefined);

/** A page's `searchParams`, once awaited. */
export type Query = Record<string, string | string[] | undefined>;

/** The page that the address asks for, or 1. A screen with several lists gives each its own `name`. */
export const pageNumber = (query: Query, name = "page") => position.parse(query[name]) ?? 1;

type PagesProps = { query: Query; more: boolean; name?: string; of?: string };

/**
 * Previous and Next for a list with numbered pages. The links keep the rest of the query, such as a search or another
 * list's page. `of` is added to their labels.
 *
 * @example
 * const { items, more } = await readPage(notes, pageNumber(query));
 * <Pages query={query} more={more} />
 */
export function Pages({ query, more, name = "page", of }: PagesProps) {
  const page = pageNumber(query, name);
  function to(other: number) {
    const pairs = Object.entries({ ...query, [name]: String(other) }).flatMap(([key, values = []]) =>
      [values].flat().map((value) => [key, value]),
    );
    return `?${new URLSearchParams(pairs)}`;
  }
  const label = (word: string) => (of ? `${word} ${of}` : word);
  return (
    <Pager links={{ [label("Previous")]: page > 1 && to(page - 1), [label("Next")]: more && to(page + 1) }} />
  );
}

/**
 * Paging links for the foot of a card, by label. A link whose URL is `false` is left out.
 *
 * @example <Pager links={{ Newest: before !== undefined && "/notes", Older: older !== undefined && `?before=${older}` }} />
 */
export function Pager({ links }: { links: Record<string, string | false> }) {
  const shown = Object.entries(links).flatMap(([label, href]) => (href ? [{ label, href }] : []));
  if (shown.length === 0) return null;
  return (
    <nav aria-label="Pages" className="flex justify-end gap-2 border-t px-5 py-3">
      {shown.map(({ label, href }) => (
        <ButtonLink key={label} href={href} scroll={false} variant="outline" size="sm">
          {label}
        </ButtonLink>
      ))}
    </nav>
  );
}
