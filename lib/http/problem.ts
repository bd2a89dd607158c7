import type { Limit } from "@/lib/catalog";

/** Every error's `code`, with its HTTP status and title. */
export const PROBLEMS = {
  invalid_request: [400, "Invalid request"],
  unauthenticated: [401, "Not authenticated"],
  limit_reached: [402, "Limit reached"],
  budget_reached: [402, "Budget reached"],
  not_entitled: [403, "Not in your plan"],
  forbidden: [403, "Not allowed"],
  not_found: [404, "Not found"],
  conflict: [409, "Conflict"],
  too_large: [413, "Request too large"],
  rate_limited: [429, "Too many requests"],
  internal: [500, "Internal error"],
  unavailable: [503, "Temporarily unavailable"],
} as const;

export type ProblemCode = keyof typeof PROBLEMS;

/** The body of an error, as in RFC 9457. A field that does not apply is null. */
export type Problem = {
  code: ProblemCode;
  status: number;
  title: string;
  detail: string;
  field: string | null;
  capability: string | null;
  limit: Limit | null;
  used: number | null;
  remaining: Limit | null;
  resetsAt: string | null;
  prompt: string | null;
  /** Leads to the cheapest higher plan that would allow the request, if any would. */
  upgradeUrl: string | null;
};

type Extras = Partial<Omit<Problem, "code" | "status" | "title" | "detail">>;

const NOT_APPLICABLE = {
  field: null,
  capability: null,
  limit: null,
  used: null,
  remaining: null,
  resetsAt: null,
  prompt: null,
  upgradeUrl: null,
};

/** Returns the body of an error, with the status and title of its `code`. To throw one, use ProblemError. */
export function problem(code: ProblemCode, detail: string, extras: Extras = {}): Problem {
  const [status, title] = PROBLEMS[code];
  return { code, status, title, detail, ...NOT_APPLICABLE, ...extras };
}

/**
 * An error whose message the caller may see. Throw it in a guarded route or action to choose the reply.
 *
 * @example
 * throw new ProblemError("not_found", "There is no such report.");
 */
export class ProblemError extends Error {
  override name = "ProblemError";
  readonly problem: Problem;

  constructor(code: ProblemCode, detail: string, extras?: Extras) {
    super(detail);
    this.problem = problem(code, detail, extras);
  }
}

/** Returns a 400 error to throw, about one field: `invalid("name", "must not be empty.")`. */
export function invalid(field: string, fault: string) {
  return new ProblemError("invalid_request", `${field}: ${fault}`, { field });
}

/** Returns the problem worded for a page or a form, without the field's name: "cap: must be 5." becomes "This must be 5." */
export function forScreen(found: Problem): Problem {
  const prefix = `${found.field}: `;
  const text = found.detail.startsWith(prefix) ? found.detail.slice(prefix.length) : found.detail;
  const isFragment = /^(must|is|can|cannot) /.test(text);
  return { ...found, detail: isFragment ? `This ${text.replace(/\.?$/, ".")}` : text };
}

/** Returns a 404 error to throw, for something that the settings have turned off. */
export const notFoundError = () => new ProblemError("not_found", "There is nothing here.");

/** Returns a 409 error to throw. */
export const conflict = (detail: string) => new ProblemError("conflict", detail);

/** Returns a problem as an `application/problem+json` response, with its status and, on a 429 or 503, Retry-After. */
export function problemResponse(found: Problem): Response {
  const headers = new Headers({
    "Content-Type": "application/problem+json",
    "Cache-Control": "private, no-store",
  });
  if (found.status === 401) headers.set("WWW-Authenticate", "Bearer");
  // The rest of a huge body is never read, and would hold up the next request on this connection.
  if (found.status === 413) headers.set("Connection", "close");
  if (found.status === 429 || found.status === 503) {
    const waitMs = found.resetsAt ? Date.parse(found.resetsAt) - Date.now() : 0;
    headers.set("Retry-After", String(Math.max(Math.ceil(waitMs / 1000), 1)));
  }
  return new Response(JSON.stringify(found), { status: found.status, headers });
}
