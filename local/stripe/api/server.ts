import { type Context, Hono } from "hono";
import { DAY } from "../billing/periods";
import { type Account, currentSecond, newId } from "../store/account";
import { ApiError, invalid } from "./errors";
import { decodeForm, listOf, optionalFields, parseParams, text } from "./params";
import { expand, present } from "./present";
import type { Route } from "./route";

const expansion = optionalFields({ expand: listOf(text) });

const json = (status: number, body: string, headers: Record<string, string> = {}) =>
  new Response(body, { status, headers: { "content-type": "application/json", ...headers } });

export function errorResponse(error: Error): Response {
  if (error instanceof ApiError) return json(error.status, error.body);
  console.error("The Stripe stand-in failed:", error);
  return json(500, new ApiError(500, error.message, { type: "api_error" }).body);
}

/** The REST API: authentication, idempotency keys and expansion around each route. */
export function createApi(account: Account, secretKey: string, routes: Route[]): Hono {
  const api = new Hono();

  api.use("/v1/*", async (c, next) => {
    const [scheme, token = ""] = c.req.header("authorization")?.split(" ") ?? [];
    const given = scheme === "Basic" ? Buffer.from(token, "base64").toString().split(":")[0] : token;
    if (given !== secretKey) {
      throw new ApiError(401, given ? "Invalid API Key provided." : "You did not provide an API key.");
    }
    await next();
  });

  for (const route of routes) {
    api.on(route.method, route.path, (c) => {
      const key = route.method === "POST" ? c.req.header("idempotency-key") : undefined;
      if (key && key.length > 255) throw invalid("An idempotency key can have up to 255 characters.");
      return handleRequest(account, route, c, key);
    });
  }
  return api;
}

async function handleRequest(account: Account, route: Route, c: Context, key?: string): Promise<Response> {
  const form = [new URL(c.req.url).search.slice(1), await c.req.text()].filter(Boolean).join("&");
  const request = `${c.req.path}?${form.split("&").sort().join("&")}`;
  const replay = key && savedReply(account, key, request);
  if (replay) return replay;

  // A request that fails validation is not saved under its key. Any other is, whatever its result.
  const { expand: paths, ...input } = decodeForm(form);
  const expansions = parseParams(expansion, { expand: paths }).expand ?? [];
  const work = route.prepare(input, c.req.param("id") ?? "");
  const requestId = newId("req");

  const reply = (status: number, body: string) => {
    if (key) account.replies.add({ id: key, created: account.now, request, status, body });
    return json(status, body, { "request-id": requestId });
  };
  const run = () => {
    account.request = { id: requestId, idempotency_key: key ?? null };
    const result = work(account);
    if (result instanceof ApiError) return reply(result.status, result.body);
    const shown = present(account, "has_more" in result ? { ...result, url: c.req.path } : result);
    expand(account, shown, expansions);
    return reply(200, JSON.stringify(shown));
  };
  try {
    return route.dryRun ? account.rehearse(run) : account.transact(run);
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    return account.transact(() => reply(error.status, error.body));
  }
}

function savedReply(account: Account, key: string, request: string): Response | undefined {
  const saved = account.replies.peek(key);
  if (!saved || saved.created + DAY <= currentSecond()) return undefined;
  if (saved.request === request) return json(saved.status, saved.body, { "idempotent-replayed": "true" });
  throw new ApiError(
    400,
    `Keys for idempotent requests can only be used with the same parameters they were first used with. Try using a key other than '${key}'.`,
    { type: "idempotency_error" },
  );
}
