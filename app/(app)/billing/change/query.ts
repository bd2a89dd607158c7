import type { ChangeRequest } from "@/lib/billing";

/** Encodes a plan or add-on change as the query string that /billing/change and /over-limit read. */
export const changeQuery = (org: string, request: ChangeRequest) =>
  new URLSearchParams(
    Object.entries({ org, ...request }).map(([name, value]) => [name, String(value)]),
  ).toString();
