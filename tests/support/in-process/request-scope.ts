import { AsyncLocalStorage } from "node:async_hooks";
import { type NextRequest, NextResponse } from "next/server.js";

/** `outgoing` collects the cookies that are set. `afterwards` is what was passed to `after()`. */
type Scope = { request: NextRequest; outgoing: NextResponse; afterwards: unknown[] };

const scopes = new AsyncLocalStorage<Scope>();

/** Throws outside a request, as Next.js does. */
export function currentScope(caller: string) {
  const scope = scopes.getStore();
  if (!scope) throw new Error(`\`${caller}\` was called outside a request scope.`);
  return scope;
}

/** Runs a handler so that `cookies()`, `headers()`, `after()`, `redirect()` and `notFound()` work in it. */
export async function inRequestScope(request: NextRequest, handler: () => Promise<Response>) {
  const scope = { request, outgoing: new NextResponse(), afterwards: [] };
  return scopes.run(scope, async () => {
    const returned = await handler().catch(toResponse);
    const response = new Response(returned.body, returned);
    for (const cookie of scope.outgoing.headers.getSetCookie()) response.headers.append("set-cookie", cookie);
    setImmediate(async () => {
      for (const task of scope.afterwards) await Promise.resolve(task).then(run).catch(console.error);
    });
    return response;
  });
}

const run = (task) => (typeof task === "function" ? task() : task);

/** `redirect()` and `notFound()` throw an error whose digest holds the status. */
function toResponse(error) {
  const digest = String(error?.digest);
  const [, location, redirectStatus] = digest.match(/^NEXT_REDIRECT;\w+;(.*);(\d+);$/) ?? [];
  if (location) return new Response(null, { status: Number(redirectStatus), headers: { location } });
  const [, status] = digest.match(/^NEXT_HTTP_ERROR_FALLBACK;(\d+)$/) ?? [];
  if (!status) console.error(error);
  return new Response(null, { status: Number(status ?? 500) });
}
