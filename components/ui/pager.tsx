import { z } from "zod";
import { ButtonLink } from "./button";

/**
 * Parses a page number or a numeric cursor from the query string. Anything but a whole number from 1 to 10^14
 * gives `undefined`.
 *
 * @example const page = position.parse((await searchParams).page) ?? 1;
 */
export const position = z.coerce
  .number()
  .int()
  .min(1)
  .max(10 ** 14)
  .optional()
  .catch(undefined);

/**
 * Paging links for the foot of a card, by label. A link whose URL is `false` is left out.
 *
 * @example <Pager links={{ Previous: page > 1 && `?page=${page - 1}`, Next: more && `?page=${page + 1}` }} />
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
