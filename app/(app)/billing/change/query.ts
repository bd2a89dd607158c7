import type { ChangeRequest } from "@/lib/billing";

/** The query string by which a page is told of a change. */
export const changeQuery = (org: string, request: ChangeRequest) =>
  new URLSearchParams(
    Object.entries({ org, ...request }).map(([name, value]) => [name, String(value)]),
  ).toString();
