import type { z } from "zod";
import { firstIssueIfLarge } from "./first-issue";
import { forScreen, invalid, ProblemError } from "./problem";
import { entriesOf } from "./schema-parts";

export const MAX_BODY_BYTES = 1_000_000;
/** A body that is too large is still read this far, because a client that is cut off may never see its 413. */
const MAX_DISCARDED_BYTES = 8_000_000;
const MAX_DEPTH = 32;
// NUL, or half of a surrogate pair. Postgres can store neither.
const UNSTORABLE = /\0|\p{Surrogate}/u;

export const isUuid = (text: unknown): text is string =>
  typeof text === "string" && /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i.test(text);

/** Validates an org's id and lower-cases it. Redis keys are case-sensitive, so two spellings would be two quotas. */
export function toOrgId(given: unknown, field = "orgId"): string {
  if (!isUuid(given)) throw invalid(field, "must be an org's id, which is a UUID.");
  return given.toLowerCase();
}

export const hasBody = (method: string) => !["GET", "HEAD", "DELETE"].includes(method);

async function readBytes(request: Request, maxBytes = MAX_BODY_BYTES) {
  const announced = Number(request.headers.get("content-length"));
  const reader = announced > MAX_DISCARDED_BYTES ? undefined : request.body?.getReader();
  const chunks: Uint8Array[] = [];
  let size = 0;
  while (size <= MAX_DISCARDED_BYTES) {
    const chunk = (await reader?.read())?.value;
    if (!chunk) break;
    size += chunk.length;
    if (size <= maxBytes) chunks.push(chunk);
  }
  if (Math.max(size, announced) > maxBytes)
    throw new ProblemError("too_large", `body: must be at most ${maxBytes} bytes.`, { field: "body" });
  return Buffer.concat(chunks);
}

export const readText = async (request: Request, maxBytes?: number) =>
  toText(await readBytes(request, maxBytes));
export const readJson = async (request: Request) => toJson(await readText(request));

function toText(bytes: Uint8Array): string {
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    throw invalid("body", "must be UTF-8.");
  }
}

export function toJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw invalid("body", "must be valid JSON.");
  }
}

/** Returns the parsed input, or throws its first mistake with the field's name. `prefix` puts that name in the message too, for an API's callers. */
export function parseInput<T>(schema: z.ZodType<T>, given: unknown, { prefix = true } = {}): T {
  function refuse(path: PropertyKey[], message: string): never {
    const error = invalid(nameOf(path), message);
    const { detail, field } = forScreen(error.problem);
    throw prefix ? error : new ProblemError("invalid_request", detail, { field });
  }
  const unstorable = findUnstorable(given, 0, new Set());
  if (unstorable) refuse(unstorable.path, unstorable.message);

  let issue = firstIssueIfLarge(schema, given);
  if (!issue) {
    const parsed = schema.safeParse(given);
    if (parsed.success) return parsed.data;
    [issue] = parsed.error.issues;
  }
  if (issue?.code === "unrecognized_keys")
    refuse([...issue.path, ...issue.keys.slice(0, 1)], "is not a known field.");
  refuse(issue?.path ?? [], issue?.message ?? "is not valid.");
}

type Unstorable = { path: PropertyKey[]; message: string };

/** `seen` is for an action's input, which can hold one object many times. */
function findUnstorable(value: unknown, depth: number, seen: Set<object>): Unstorable | undefined {
  if (typeof value === "string" && UNSTORABLE.test(value))
    return { path: [], message: "must not contain a NUL character or an unpaired surrogate." };
  if (typeof value === "number" && Math.abs(value) > Number.MAX_SAFE_INTEGER)
    return { path: [], message: "is too large to keep exactly. Send it as a string." };
  if (typeof value !== "object" || value === null || seen.has(value)) return undefined;
  if (depth >= MAX_DEPTH) return { path: [], message: `is nested more than ${MAX_DEPTH} levels deep.` };
  for (const [key, inner] of entriesOf(value)) {
    const inKey = findUnstorable(key, depth, seen);
    if (inKey) return inKey;
    const found = findUnstorable(inner, depth + 1, seen);
    if (found) return { ...found, path: [key, ...found.path] };
  }
  seen.add(value);
  return undefined;
}

function nameOf(path: PropertyKey[]) {
  return path.map(String).join(".").slice(0, 200) || "body";
}
