import { invalid } from "../api/errors";
import { filters, paginate } from "../api/list";
import { listOf, text } from "../api/params";
import { retrieve, route } from "../api/route";
import { DAY } from "../billing/periods";

const LISTED_FOR = 30 * DAY;

/** A filter may have one `*`, which stands for any text. */
function isOfType(type: string, filter: string): boolean {
  const [start = "", end] = filter.split("*");
  return end === undefined ? type === start : type.startsWith(start) && type.endsWith(end);
}

export const eventRoutes = [
  retrieve("/v1/events", (account) => account.events),
  route("GET /v1/events", filters({ type: text, types: listOf(text) }), (account, params) => {
    if (params.type && params.types) throw invalid("Pass only one of type and types.");
    const wanted = params.types ?? [params.type ?? "*"];
    return paginate(
      account.events.all(),
      params,
      ({ type, created }) =>
        created > account.now - LISTED_FOR && wanted.some((filter) => isOfType(type, filter)),
    );
  }),
];
