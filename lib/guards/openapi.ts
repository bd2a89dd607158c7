import { z } from "zod";
import type { Auth } from "@/lib/auth/credentials";
import { brand } from "@/lib/brand";
import { MAX_KEY_LENGTH } from "@/lib/entitlements/new-call";
import { PROBLEMS } from "@/lib/entitlements/types";
import { hasBody } from "@/lib/http/input";
import type { RouteOptions } from "./guard-route";
import { problemReply, usageReply } from "./replies";

export type Schema = z.core.JSONSchema.JSONSchema;
type Options = RouteOptions<unknown, unknown>;

/** `path` is in OpenAPI's form, such as /api/v1/orgs/{orgId}/usage. */
export type Route = { path: string; method: string; options: Options };
export type Operation = ReturnType<typeof operation>;

export const CREDENTIALS: Record<Auth, string> = {
  key: "An API key",
  member: "A signed-in user's access token",
  service: "The service token",
};

const UUID: Schema = { type: "string", format: "uuid" };
const PROBLEM = { "application/problem+json": { schema: { $ref: "#/components/schemas/Problem" } } };

/** An OpenAPI 3.1 document, from what each route tells its guard. A route behind a feature flag stays hidden. */
export function openApiDocument(routes: Route[], serverUrl: string) {
  const paths: Record<string, Record<string, Operation>> = {};
  for (const route of routes.filter(({ options }) => !options.flag))
    paths[route.path] = { ...paths[route.path], [route.method.toLowerCase()]: operation(route) };
  const schemes = Object.entries(CREDENTIALS).map(([name, description]) => [
    name,
    { type: "http", scheme: "bearer", description },
  ]);
  return {
    openapi: "3.1.0",
    info: { title: `${brand.name} API`, version: "1" },
    servers: [{ url: serverUrl }],
    paths,
    components: {
      schemas: { Problem: toSchema(problemReply) },
      securitySchemes: Object.fromEntries(schemes),
    },
  };
}

function operation(route: Route) {
  const { path, method, options } = route;
  const { auth = "key", input, docs, rate } = options;
  const { summary = `${method} ${path}`, status = 200, reply } = docs ?? {};
  const content: Record<string, { schema: Schema }> =
    typeof reply === "string"
      ? { [reply]: { schema: { type: "string" } } }
      : { "application/json": { schema: reply ? toSchema(reply) : {} } };
  const headers = {
    ...(rate && limitHeaders("X-RateLimit")),
    ...(isMetered(options) && limitHeaders("X-Usage", "Warning")),
  };
  return {
    operationId:
      method.toLowerCase() +
      path.replace("/api/v1", "").replace(/\W+(\w?)/g, (_, first) => first.toUpperCase()),
    summary,
    description: describeChecks(options),
    security: [auth].flat().map((name) => ({ [name]: [] })),
    parameters: parametersOf(route),
    requestBody:
      input && hasBody(method)
        ? { required: true, content: { "application/json": { schema: toSchema(input) } } }
        : undefined,
    responses: {
      [status]: { description: "Success", headers, content },
      ...refusalsOf(options),
      default: { description: "Any other error", content: PROBLEM },
    } as Record<string, { description: string; content: typeof content }>,
  };
}

function parametersOf({ path, method, options: { auth = "key", params, input, docs } }: Route) {
  const accepted = [auth].flat();
  const segments = params && toSchema(params).properties;
  const query = input && !hasBody(method) ? toSchema(input) : {};
  const parameter = (place: string, name: string, schema: unknown, required = false) => ({
    name,
    in: place,
    required,
    schema: schema as Schema,
  });
  const key = {
    type: "string",
    minLength: 1,
    maxLength: MAX_KEY_LENGTH,
    description: "A retry with the same key is done once.",
  };
  return [
    ...[...path.matchAll(/\{(\w+)\}/g)].map(([, name = ""]) =>
      parameter("path", name, segments?.[name] ?? (name === "orgId" ? UUID : { type: "string" }), true),
    ),
    ...Object.entries(query.properties ?? {}).map(([name, schema]) =>
      parameter("query", name, schema, query.required?.includes(name)),
    ),
    ...(accepted.includes("member")
      ? [
          parameter(
            "query",
            "org",
            { ...UUID, description: "The account's ID, when a signed-in user calls." },
            accepted.length === 1,
          ),
        ]
      : []),
    ...(docs?.idempotent ? [parameter("header", "Idempotency-Key", key)] : []),
  ];
}

function describeChecks({ requires, rate, perRequest = {}, meter, amount, action }: Options) {
  return [
    requires && `Needs ${[requires].flat().join(": ")}.`,
    rate && `Counts against ${rate}.`,
    ...Object.keys(perRequest).map((key) => `Its size is limited by ${key}.`),
    meter && (amount || action ? `Spends ${meter}.` : `Spends 1 of ${meter}.`),
  ]
    .filter(Boolean)
    .join(" ");
}

/** The guard spends from a meter, or the handler does and answers with `usageReply` or an extension of it. */
function isMetered({ meter, docs }: Options) {
  const fields = docs?.reply instanceof z.ZodObject ? docs.reply.shape : {};
  return meter !== undefined || fields.warning === usageReply.shape.warning;
}

/** By status. Codes that share one are listed together. */
function refusalsOf(options: Options) {
  const { input, params, requires, rate, perRequest } = options;
  const applies = {
    invalid_request: input ?? params,
    unauthenticated: true,
    limit_reached: isMetered(options) || perRequest,
    budget_reached: isMetered(options),
    not_entitled: requires,
    rate_limited: rate,
    unavailable: true,
  };
  const codes = (Object.keys(applies) as (keyof typeof applies)[]).filter((code) => applies[code]);
  return Object.fromEntries(
    codes.map((code) => {
      const [status] = PROBLEMS[code];
      const sharing = codes.filter((other) => PROBLEMS[other][0] === status);
      const description = sharing.map((each) => `${PROBLEMS[each][1]} (${each})`).join(", or ");
      return [status, { description, content: PROBLEM }];
    }),
  );
}

function limitHeaders(prefix: string, ...more: string[]) {
  const names = ["Limit", "Remaining", "Reset", ...more];
  return Object.fromEntries(names.map((name) => [`${prefix}-${name}`, { schema: { type: "string" } }]));
}

/** Objects stay open, so that a client that was generated today survives a new field. */
function toSchema(schema: z.ZodType): Schema {
  const { $schema, ...described } = z.toJSONSchema(schema, {
    io: "input",
    unrepresentable: "any",
    // Zod's own bounds and patterns say no more than the type and the format do.
    override({ jsonSchema }) {
      if (jsonSchema.format) delete jsonSchema.pattern;
      if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) delete jsonSchema.minimum;
      if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
    },
  });
  return described;
}
