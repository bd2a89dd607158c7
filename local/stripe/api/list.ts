import { z } from "zod";
import type { List } from "../objects";
import { invalid, noSuch } from "./errors";
import { between, optionalFields, text, timestamp } from "./params";

const range = optionalFields({ gt: timestamp, gte: timestamp, lt: timestamp, lte: timestamp });

export const paging = optionalFields({ limit: between(1, 100), starting_after: text, ending_before: text });
export const listing = paging.extend({
  created: z
    .union([timestamp.transform((at): z.infer<typeof range> => ({ gte: at, lte: at })), range])
    .optional(),
});

/** The parameters of a list route: its own filters, paging and `created`. */
export const filters = <Shape extends z.ZodRawShape>(shape: Shape) =>
  listing.extend(optionalFields(shape).shape);

/** True if the filter was not sent, or the value equals it. */
export const matches = <T>(filter: T | undefined, value: T) => filter === undefined || filter === value;

export const wholeList = <T>(url: string, data: T[]): List<T> => ({
  object: "list",
  data,
  has_more: false,
  url,
});

/** One page of a list. The cursor is looked up before filtering, so it works even if its object fails the filter. */
export function paginate<T extends { id: string; created?: number; date?: number }>(
  rows: T[],
  { limit = 10, starting_after, ending_before, created = {} }: z.infer<typeof listing>,
  keep: (row: T) => boolean = () => true,
): Omit<List<T>, "url"> {
  if (starting_after && ending_before) throw invalid("Pass only one of starting_after and ending_before.");
  const cursor = starting_after ?? ending_before;
  const ordered = ending_before ? rows.toReversed() : rows;
  const position = cursor ? ordered.findIndex((row) => row.id === cursor) : -1;
  if (cursor && position === -1)
    throw noSuch("object", cursor, starting_after ? "starting_after" : "ending_before");

  const { gt = -1, gte = 0, lt = Number.POSITIVE_INFINITY, lte = lt } = created;
  const inRange = ({ date = 0, created: at = date }: T) => at > gt && at >= gte && at < lt && at <= lte;
  const rest = ordered.slice(position + 1).filter((row) => inRange(row) && keep(row));
  const data = rest.slice(0, limit);
  return { object: "list", data: ending_before ? data.reverse() : data, has_more: rest.length > limit };
}
