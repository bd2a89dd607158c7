import { AsyncLocalStorage } from "node:async_hooks";
import { randomUUID } from "node:crypto";
import { headers } from "next/headers";

/** On each response. The proxy also sets it on the request, over whatever the caller sent. */
export const REQUEST_ID = "x-request-id";

const ids = new AsyncLocalStorage<string>();

/** The proxy skips these URLs, so their header comes from the caller and is not trusted. */
const SKIPS_PROXY = /^\w+:\/\/[^/]+\/api\//;

/** Gives a route handler's logs and its response one id. */
export function withRequestId<Context>(
  handler: (request: Request, context: Context, id: string) => Promise<Response>,
) {
  return async (request: Request, context: Context) => {
    const id = (!SKIPS_PROXY.test(request.url) && request.headers.get(REQUEST_ID)) || randomUUID();
    const response = await ids.run(id, handler, request, context, id);
    response.headers.set(REQUEST_ID, id);
    return response;
  };
}

/** The id of the request that is being served. A script has none. */
export async function requestId(): Promise<string | undefined> {
  try {
    return ids.getStore() ?? (await headers()).get(REQUEST_ID)?.match(/^[\da-f-]{36}$/)?.[0];
  } catch {
    return undefined;
  }
}
