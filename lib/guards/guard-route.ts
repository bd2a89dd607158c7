import { unstable_rethrow } from "next/navigation";
import type { z } from "zod";
import { type Auth, identify } from "@/lib/auth/credentials";
import type { User } from "@/lib/auth/session";
import { countBadToken } from "@/lib/auth/throttle-tokens";
import { withRedisBudget } from "@/lib/clients/redis";
import type { By } from "@/lib/clients/supabase";
import { type Decision, refund } from "@/lib/entitlements/consume";
import type { Role } from "@/lib/entitlements/types";
import { hasBody, parseInput, readJson } from "@/lib/http/input";
import { problem, problemResponse } from "@/lib/http/problem";
import { checkRefusedFields, ignoredFields, type RefusedFields } from "@/lib/http/unknown-fields";
import { watchBody } from "@/lib/http/watch-body";
import { withRequestId } from "@/lib/runtime/request-id";
import { admit } from "./admission";
import { enforce, type GuardChecks } from "./enforce";
import { setLimitHeaders } from "./limit-headers";
import { toProblem } from "./to-problem";

export type RouteOptions<Input, Params, Accepted extends Auth = Auth> = GuardChecks<Input> & {
  /** Who may call. The default is "key". */
  auth?: Accepted | Accepted[];
  /** The lowest role allowed, when a member calls. */
  role?: Role;
  /** Lets a member write who is read-only because the org is over its seats. */
  evenIfReadOnly?: boolean;
  /**
   * Saves a request to Redis on a service route that names no flag or capability and is `evenIfSuspended`.
   * Set it if the handler itself fails for an org that was deleted, as `consume` does.
   */
  handlerFindsOrg?: boolean;
  /** The query string of a GET or DELETE, and the JSON body of anything else. */
  input?: z.ZodType<Input>;
  /** Unknown fields of the input that get a 400. Any other is ignored, and named in `X-Ignored-Fields`. */
  refusedFields?: RefusedFields;
  /** The path's segments. */
  params?: z.ZodType<Params>;
  /** For the OpenAPI document, which lists the route without it too. */
  docs?: {
    summary: string;
    /** The status of a success. The default is 200. */
    status?: number;
    /** The JSON that a success holds, or another media type. */
    reply?: z.ZodType | `${string}/${string}`;
    /** Whether the handler reads `idempotencyKey(request)`. */
    idempotent?: boolean;
  };
};

export type RouteContext<Input, Params, Accepted = Auth> = {
  request: Request;
  orgId: string;
  /** The member who calls. It is null for an API key or the service token, so never with `auth: "member"`. */
  user: [Accepted] extends ["member"] ? User : User | null;
  /** The API key that calls, if one does. Pass it to `consume` or `metered`, so that its budget counts. */
  apiKeyId?: string;
  input: Input;
  params: Params;
  /** What the meter decided, if the route has one. */
  decision: Decision | null;
  by: By;
};

type Segments = { params: Promise<Record<string, string | string[] | undefined>> };

/**
 * Makes a route handler that checks credentials, suspension, rate, input, gate, per-request limits and meter
 * before it runs `handler`. A refusal, or whatever `handler` throws, becomes a problem response.
 * A request that fails is refunded, even if its streamed body fails after the status has been sent.
 * While the process is overloaded, requests wait in line, and past the line's limit they get a 503.
 *
 * @example
 * export const GET = guardRoute({ auth: "member", meter: "api_calls" }, ({ user }) => Response.json(user.email));
 */
export function guardRoute<Input = undefined, Params = undefined, Accepted extends Auth = Auth>(
  options: RouteOptions<Input, Params, Accepted>,
  handler: (context: RouteContext<Input, Params, NoInfer<Accepted>>) => Response | Promise<Response>,
) {
  const accepted = ([] as Auth[]).concat(options.auth ?? "key");

  async function serve(request: Request, segments: Awaited<Segments["params"]>, requestId: string) {
    const caller = await identify(request, accepted, segments.orgId, options);
    let params = undefined as Params;
    let ignored: string[] = [];
    const checked = await enforce({ ...caller, sendsBody: hasBody(request.method) }, options, async () => {
      if (options.params) params = parseInput(options.params, segments);
      if (!options.input) return undefined as Input;
      const given = await inputOf(request);
      if (options.refusedFields) checkRefusedFields(options.input, given, options.refusedFields);
      const input = parseInput(options.input, given);
      // A member names their org in the query string.
      const namesOrg = caller.userId && !hasBody(request.method);
      ignored = ignoredFields(options.input, given).filter((name) => !(namesOrg && name === "org"));
      return input;
    });

    let response: Response;
    let { used } = checked;
    if (checked.problem) {
      response = problemResponse(checked.problem);
    } else {
      const { input, decision, apiKeyId } = checked;
      const actor = apiKeyId ? `key:${apiKeyId}` : caller.userId ? `user:${caller.userId}` : "service";
      const by = { actor, cause: `request:${requestId}` };
      const user = (caller.user ?? null) as RouteContext<Input, Params, Accepted>["user"];
      try {
        response = await handler({
          request,
          orgId: caller.orgId,
          user,
          apiKeyId,
          input,
          params,
          decision,
          by,
        });
      } catch (error) {
        response = await errorResponse(error);
      }
      if (response.status >= 400 && decision?.charge) {
        await refund(decision);
        used = decision.used - decision.charge.call.amount;
      } else if (decision?.charge) {
        response = watchBody(response, request, () => refund(decision));
      }
    }
    // The headers of a redirect or of a fetched response cannot be changed.
    if (response.type !== "default" || response.headers.has("location"))
      response = new Response(response.body, response);
    setLimitHeaders(response.headers, options, { ...checked, used });
    if (ignored.length > 0) response.headers.set("X-Ignored-Fields", ignored.join(", "));
    return response;
  }

  const route = withRequestId((request, segments: Segments | undefined, requestId) =>
    withRedisBudget(async () => {
      const shed = await admit(request);
      if (shed) return shed;
      let response = await serve(request, (await segments?.params) ?? {}, requestId).catch(errorResponse);
      if (response.status === 401 && request.headers.has("authorization")) {
        const tooMany = await countBadToken(request);
        if (tooMany) response = problemResponse(tooMany.problem);
      }
      if (!response.headers.has("Cache-Control")) response.headers.set("Cache-Control", "private, no-store");
      return response;
    }),
  );
  return Object.assign(route, { options });
}

async function inputOf(request: Request) {
  return hasBody(request.method) ? readJson(request) : Object.fromEntries(new URL(request.url).searchParams);
}

async function errorResponse(error: unknown) {
  // Next.js throws to redirect, and to find out during a build that a route is dynamic.
  if (!isNotFound(error)) unstable_rethrow(error);
  return problemResponse(
    isNotFound(error) ? problem("not_found", "There is nothing here.") : await toProblem(error),
  );
}

/** `notFound()` in a handler is a failure like any other, so it is refunded. */
function isNotFound(error: unknown) {
  return error instanceof Error && "digest" in error && String(error.digest).endsWith(";404");
}
