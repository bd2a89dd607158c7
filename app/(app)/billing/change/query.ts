import type { ChangeRequest } from "@/lib/billing";

/** The same fields as strings, for a form or a query. */
export const asText = (fields: object): Record<string, string> =>
  Object.fromEntries(Object.entries(fields).map(([name, value]) => [name, String(value)]));

/** Encodes a plan or add-on change as the query string that /billing/change and /over-limit read. */
export const changeQuery = (org: string, request: ChangeRequest) =>
  new URLSearchParams(asText({ org, ...request })).toString();
