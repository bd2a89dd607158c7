import { z } from "zod";
import { entriesOf, type Schema, schemaAt, unwrap } from "./schema-parts";

// Zod reports every mistake, so 490,000 wrong items cost seconds of CPU that all other requests wait for.
// A guard names only the first. So a large input is tried piece by piece, and the first wrong piece ends it.

/** Values, at any depth. */
const LARGE = 1_000;

/** The first mistake in a piece of a large input. An input that has none must still be parsed whole. */
export function firstIssueIfLarge(schema: Schema, value: unknown): z.core.$ZodIssue | undefined {
  if (countUpTo(LARGE, value) < LARGE) return undefined;
  const def = unwrap(schema);
  if (def.type === "intersection")
    return firstIssueIfLarge(def.left, value) ?? firstIssueIfLarge(def.right, value);
  if (def.type === "pipe") {
    const issue = firstIssueIfLarge(def.in, value);
    if (issue || def.out instanceof z.core.$ZodTransform) return issue;
    const prepared = z.safeParse(def.in, value);
    return prepared.success ? firstIssueIfLarge(def.out, prepared.data) : undefined;
  }
  if (def.type === "union") {
    const issues = def.options.map((option) => firstIssueIfLarge(option, value) ?? issueOf(option, value));
    // The option that got furthest is probably the one that was meant.
    return issues.every(Boolean) ? issues.sort((a, b) => depthOf(b) - depthOf(a))[0] : undefined;
  }

  const keySchema = def.type === "record" && def.keyType._zod.def.type === "string" ? def.keyType : undefined;
  for (const [key, item] of entriesOf(value)) {
    const inner = schemaAt(def, key);
    if (!inner || item === undefined) continue;
    const issue =
      (keySchema && issueOf(keySchema, key)) ??
      (countUpTo(LARGE, item) < LARGE ? issueOf(inner, item) : firstIssueIfLarge(inner, item));
    if (issue) return { ...issue, path: [key, ...issue.path] };
  }
  return undefined;
}

const issueOf = (schema: Schema, value: unknown) => z.safeParse(schema, value).error?.issues[0];
const depthOf = (issue?: z.core.$ZodIssue) => issue?.path.length ?? 0;

function countUpTo(most: number, value: unknown): number {
  if (typeof value !== "object") return 1;
  let count = 1;
  for (const [, item] of entriesOf(value)) {
    if (count >= most) break;
    count += countUpTo(most - count, item);
  }
  return count;
}
