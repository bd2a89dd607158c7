import type { z } from "zod";
import type { Account } from "../store/account";
import type { Row, Table } from "../store/table";
import { optionalFields, parseParams } from "./params";

export type Route = {
  method: string;
  path: string;
  /** True for a route whose changes are thrown away once it has answered. */
  dryRun?: boolean;
  /** Checks the parameters, and returns the work to do with them. */
  prepare(input: unknown, id: string): (account: Account) => object;
};

export const noParams = optionalFields({});

/** A handler throws an ApiError to undo its changes, and returns one to keep them (a failed payment). */
export function route<Params>(
  endpoint: `${"GET" | "POST" | "DELETE"} /v1/${string}`,
  schema: z.ZodType<Params>,
  handler: (account: Account, params: Params, id: string) => object,
): Route {
  const [method = "", path = ""] = endpoint.split(" ");
  return {
    method,
    path,
    prepare(input, id) {
      const params = parseParams(schema, input);
      return (account) => handler(account, params, id);
    },
  };
}

export const retrieve = (path: `/v1/${string}`, table: (account: Account) => Table<Row>) =>
  route(`GET ${path}/:id`, noParams, (account, _, id) => table(account).get(id));
